import { singular, typeName } from '../naming.js';
import { scalar } from '../Service.js';
import type { Column } from './Catalog.js';

export interface MysqlColumn {
  table: string;
  name: string;
  /** Such as `int`. */
  type: string;
  /** Such as `int(10) unsigned`. */
  fullType: string;
}

const SCALARS: [types: RegExp, scalar: string][] = [
  [/^(?:tinyint|bit)\(1\)/, 'Boolean'],
  [/^bigint\b|^int\b.* unsigned/, 'BigInt'],
  [/^(?:tiny|small|medium)?int\b|^year\b/, 'Int'],
  [/^decimal\b/, 'Decimal'],
  [/^(?:float|double)\b/, 'Float'],
  [/^date\b/, 'Date'],
  [/^(?:datetime|timestamp)\b/, 'DateTime'],
  [/^json\b/, 'JSON'],
  [/^(?:var)?binary\b|^(?:tiny|medium|long)?blob\b/, 'Bytes'],
  [/^(?:var)?char\b|^(?:tiny|medium|long)?text\b/, 'String'],
  [/^uuid\b/, 'ID'],
];
const FINE_TIME = /^(?:datetime|timestamp)\([4-6]\)/;
const SPATIAL = /^(?:multi)?(?:point|linestring|polygon)$|^geom/;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', 0: '\0' };

type Reading = Pick<Column, 'shape' | 'readAs' | 'order' | 'caveat' | 'lacksZone' | 'isFine' | 'isUnwritable'>;

function labelsIn(fullType: string): string[] {
  return [...fullType.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, label = '']) =>
    label.replace(/''|\\(.)/gs, (_, escaped = "'") => ESCAPES[escaped] ?? escaped),
  );
}

/** An enum sorts by the place of its label, and compares by its text. */
function ofEnum({ table, name, fullType }: MysqlColumn): Reading {
  const values = labelsIn(fullType);
  // information_schema shows "?" for a character past U+FFFF.
  if (values.some((label) => label === '' || label.includes('?')))
    return { shape: scalar('String'), order: 'sortsOnly', caveat: 'String, since a label is empty or has a "?"' };
  return { shape: { kind: 'enum', name: singular(typeName(table)) + typeName(name), values }, order: 'sortsOnly' };
}

export function mysqlReading(column: MysqlColumn, sql: string): Reading {
  const { type, fullType } = column;
  if (type === 'enum') return ofEnum(column);
  const [, name] = SCALARS.find(([types]) => types.test(fullType)) ?? [];
  if (name === 'JSON') return { shape: scalar(name), order: 'none' };
  // A float is not equal to the decimal that it is shown as.
  if (type === 'float') return { shape: scalar('Float'), order: 'sortsOnly' };
  if (name) return { shape: scalar(name), lacksZone: type === 'datetime', isFine: FINE_TIME.test(fullType) };
  if (type === 'bit') return { shape: scalar('BigInt'), readAs: `cast(${sql} as unsigned)`, isUnwritable: true };
  const shape = scalar('String');
  if (SPATIAL.test(type)) {
    const caveat = `String, the well-known text of a ${type}`;
    return { shape, caveat, readAs: `st_astext(${sql})`, isUnwritable: true, order: 'none' };
  }
  const caveat = `String, the text that the database gives for the type ${type}`;
  return { shape, caveat, order: type === 'set' ? 'sortsOnly' : undefined };
}
