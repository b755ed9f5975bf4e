import { failKeyAndCopies } from '../../formats/failedKeys.js';
import { isRow, type Row } from '../../formats/values.js';
import { failure } from '../failures.js';
import type { Member, RemoteSelection } from './RemoteSelection.js';

function readRow(sent: Row, { fields, lacking, prototype, localName }: Member, source: string): Row {
  const row: Row = prototype ? Object.create(prototype) : {};
  for (const { key, alias, selection } of fields) {
    if (Object.hasOwn(sent, alias)) row[key] = readRows(sent[alias], selection, source);
  }
  if (localName !== undefined) row.__typename = localName;
  for (const [key, errorOf] of lacking) failKeyAndCopies(row, key, errorOf);
  return row;
}

/** A part of a reply with the keys and the type names that the gateway's fields look for. */
export function readRows(value: unknown, selection: RemoteSelection | undefined, source: string): unknown {
  if (!selection?.needsWork) return value;
  if (Array.isArray(value)) return value.map((item) => readRows(item, selection, source));
  if (!isRow(value)) return value;
  const member = selection.row ?? selection.members.get(value.__typename as string);
  if (member) return readRow(value, member, source);
  const detail = `it sent a ${String(value.__typename).slice(0, 100)}, which is no type of the field here. Add it, or name it with @spelled.`;
  return failure(source, 'BAD_UPSTREAM_DATA', detail);
}
