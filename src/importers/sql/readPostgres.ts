import { escapeBraces } from '../writing/restDirective.js';
import { type Catalog, type Column, groupBy, omission, type Read, type Table } from './Catalog.js';
import { type PostgresType, postgresReadings } from './postgresTypes.js';

// pg_catalog, since information_schema hides the constraints of a table from a user who may only read it.

const OWN_SCHEMA = `n.nspname !~ '^pg_' and n.nspname <> 'information_schema'`;
const inExtension = (catalog: string, id: string): string =>
  `exists (select from pg_depend d where d.classid = '${catalog}'::regclass and d.objid = ${id} and d.deptype = 'e')`;
const namesAt = (table: string, numbers: string): string => `(
  select json_agg(a.attname order by k.place) from unnest(${numbers}) with ordinality k (number, place)
  join pg_attribute a on a.attrelid = ${table} and a.attnum = k.number)`;

const TABLES = `
  select c.oid::text as id, c.relname::text as name, n.nspname::text as schema, n.nspname = current_schema() as "isHome",
    quote_ident(n.nspname) as "schemaSql", quote_ident(c.relname) as sql, c.relkind in ('v', 'm') as "isView",
    obj_description(c.oid, 'pg_class') as comment, c.relispartition as "isPartition",
    ${inExtension('pg_class', 'c.oid')} as "isOfExtension"
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and ${OWN_SCHEMA}
  order by "isHome" desc, n.nspname, c.relname`;

const COLUMNS = `
  select a.attrelid::text as table, a.attname::text as name, quote_ident(a.attname) as sql, a.atttypid::text as type,
    a.atttypmod::int as modifier,
    a.attndims::int as dimensions, a.attnotnull as "isRequired", col_description(a.attrelid, a.attnum) as comment,
    pg_get_expr(d.adbin, d.adrelid) as default, a.attidentity <> '' or a.attgenerated <> '' as "isGenerated",
    has_schema_privilege(n.oid, 'usage') and has_column_privilege(a.attrelid, a.attnum, 'select') as "isReadable"
  from pg_attribute a join pg_class c on c.oid = a.attrelid join pg_namespace n on n.oid = c.relnamespace
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  where a.attnum > 0 and not a.attisdropped and c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition
    and ${OWN_SCHEMA}
  order by a.attnum`;

const TYPES = `
  select t.oid::text as id, t.typname::text as name, t.typtype::text as kind, t.typndims as dimensions,
    t.typnamespace = 'pg_catalog'::regnamespace as "isBuiltIn", t.typoutput = 'array_out'::regproc and t.typtype <> 'd' as "isArray",
    (case t.typtype when 'd' then t.typbasetype else t.typelem end)::text as inner,
    pg_get_expr(t.typdefaultbin, 0) as default, case t.typtype when 'e' then obj_description(t.oid, 'pg_type') end as comment,
    (select json_agg(e.enumlabel order by e.enumsortorder) from pg_enum e where e.enumtypid = t.oid) as labels
  from pg_type t`;

const KEYS = `
  select i.indrelid::text as table, ${namesAt('i.indrelid', '(i.indkey::int2[])[0:i.indnkeyatts - 1]')} as columns
  from pg_index i join pg_class c on c.oid = i.indexrelid
  where i.indisunique and i.indisvalid and i.indpred is null and i.indexprs is null
  order by i.indisprimary desc, i.indnkeyatts, c.relname`;

const FOREIGN_KEYS = `
  select c.conrelid::text as table, c.conname::text as name, c.confrelid::text as target,
    ${namesAt('c.conrelid', 'c.conkey')} as columns, ${namesAt('c.confrelid', 'c.confkey')} as "targetColumns"
  from pg_constraint c where c.contype = 'f' and c.conparentid = 0 order by c.conkey, c.conname`;

const ROUTINES = `
  select p.oid::regproc::text as name from pg_proc p join pg_namespace n on n.oid = p.pronamespace
  where ${OWN_SCHEMA} and p.prokind in ('f', 'p') and p.prorettype <> 'trigger'::regtype
    and not ${inExtension('pg_proc', 'p.oid')}
  order by 1`;

interface TableRow {
  id: string;
  name: string;
  schema: string;
  isHome: boolean | null;
  schemaSql: string;
  sql: string;
  isView: boolean;
  comment: string | null;
  isPartition: boolean;
  isOfExtension: boolean;
}

interface ColumnRow {
  table: string;
  name: string;
  sql: string;
  type: string;
  dimensions: number;
  /** For a time, its digits after the point. -1 leaves it all six. */
  modifier: number;
  isRequired: boolean;
  comment: string | null;
  default: string | null;
  isGenerated: boolean;
  isReadable: boolean;
}

interface KeyRow {
  table: string;
  columns: string[];
}

interface ForeignKeyRow extends KeyRow {
  name: string;
  target: string;
  targetColumns: string[];
}

const labelOf = ({ isHome, schemaSql, sql }: TableRow): string => (isHome ? sql : `${schemaSql}.${sql}`);
const byTable = <Row extends { table: string }>(rows: Row[]) => groupBy(rows, ({ table }) => table);

export async function readPostgres(read: Read): Promise<Catalog> {
  const all = await read<TableRow>(TABLES);
  const columns = byTable(await read<ColumnRow>(COLUMNS));
  const types = new Map((await read<PostgresType>(TYPES)).map((type) => [type.id, type]));
  const keys = byTable(await read<KeyRow>(KEYS));
  const foreignKeys = byTable(await read<ForeignKeyRow>(FOREIGN_KEYS));
  const routines = await read<{ name: string }>(ROUTINES);
  const labels = new Map(all.map((row) => [row.id, labelOf(row)]));
  const readingOf = postgresReadings(types);

  function columnOf(row: ColumnRow): Column {
    const sql = escapeBraces(row.sql);
    const type = types.get(row.type) as PostgresType;
    const fallback = row.default ?? type.default;
    const reading = readingOf(row.type, sql, row.dimensions);
    const isTime = reading.shape.kind === 'scalar' && reading.shape.name === 'DateTime';
    return {
      ...reading,
      isFine: isTime && (row.modifier < 0 || row.modifier > 3),
      name: row.name,
      sql,
      isRequired: row.isRequired,
      comment: row.comment ?? undefined,
      default: fallback ? escapeBraces(fallback) : undefined,
      isGenerated: row.isGenerated || row.default?.startsWith('nextval('),
    };
  }

  function tableOf(row: TableRow): Table {
    const own = columns.get(row.id) ?? [];
    const hiddenColumns = own.filter(({ isReadable }) => !isReadable).map(({ name }) => name);
    return {
      name: row.name,
      schema: row.schema,
      isHome: row.isHome === true,
      label: labelOf(row),
      sql: escapeBraces(`${row.schemaSql}.${row.sql}`),
      isView: row.isView,
      comment: row.comment ?? undefined,
      columns: own.filter(({ isReadable }) => isReadable).map(columnOf),
      hiddenColumns,
      hasPlainStar: hiddenColumns.length === 0,
      keys: (keys.get(row.id) ?? []).map((key) => key.columns),
      foreignKeys: (foreignKeys.get(row.id) ?? []).map((key) => ({
        ...key,
        target: labels.get(key.target) ?? 'a system table',
      })),
    };
  }

  return {
    tables: all.filter(({ isPartition, isOfExtension }) => !isPartition && !isOfExtension).map(tableOf),
    returning: ['insert', 'update'],
    allDefaults: 'default values',
    omissions: [
      ...omission('Partitions, whose rows their parents give,', all.filter((row) => row.isPartition).map(labelOf)),
      ...omission('The tables of extensions', all.filter((row) => row.isOfExtension).map(labelOf)),
      ...omission(
        'Functions and procedures',
        routines.map(({ name }) => name),
      ),
    ],
  };
}
