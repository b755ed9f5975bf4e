import { GatewayError } from '../../errors/GatewayError.js';
import { withoutStack } from '../../errors/withoutStack.js';
import { failKeyAndCopies } from '../../formats/failedKeys.js';
import { isRow, type Row } from '../../formats/values.js';
import type { AskedField, RemoteSelection } from './RemoteSelection.js';

type Path = readonly (string | number)[];

/** An error of the service, with its path below the remote field. */
export interface PathError {
  error: GatewayError;
  path: Path;
}

/** Where a value is: in a list, or under an asked field of a row. */
interface Place {
  holder: Row | unknown[];
  step: number | AskedField;
  /** The rest of the error's path. */
  below: Path;
}

function askedAs(alias: string, selection: RemoteSelection | undefined): AskedField | undefined {
  if (!selection) return undefined;
  const rows = selection.row ? [selection.row] : [...selection.members.values()];
  return rows.flatMap(({ fields }) => fields).find((field) => field.alias === alias);
}

/** In the client's keys, as far as the client asked for the fields on the way. */
function clientPath([step, ...later]: Path, selection: RemoteSelection | undefined): Path {
  if (step === undefined) return [];
  if (typeof step === 'number') return [step, ...clientPath(later, selection)];
  const field = askedAs(step, selection);
  if (field?.responseKey === undefined) return [];
  return [field.responseKey, ...(field.isWhole ? [] : clientPath(later, field.selection))];
}

/** Follows a path as far as the data goes, which is to the null that the failure has risen to. */
function findPlace(top: unknown[], path: Path, topSelection: RemoteSelection | undefined): Place {
  let place: Place = { holder: top, step: 0, below: [] };
  let value = top[0];
  let selection = topSelection;
  for (const [index, step] of path.entries()) {
    if (value === null || value === undefined) return { ...place, below: clientPath(path.slice(index), selection) };
    if (value instanceof Error || !(selection || Array.isArray(value))) break;
    if (Array.isArray(value)) {
      if (typeof step !== 'number' || !Object.hasOwn(value, step)) break;
      place = { holder: value, step, below: [] };
      value = value[step];
      continue;
    }
    const field = askedAs(String(step), selection);
    if (!field || !isRow(value)) break;
    place = { holder: value, step: field, below: [] };
    if (field.isWhole) break;
    value = Object.hasOwn(value, field.key) ? value[field.key] : undefined;
    selection = field.selection;
  }
  return place;
}

function put({ holder, step, below }: Place, cause: GatewayError): void {
  const facts = { ...cause.facts, pathBelow: below };
  const error = below.length === 0 ? cause : withoutStack(() => new GatewayError(cause.code, cause.message, facts));
  if (typeof step === 'number') (holder as unknown[])[step] = error;
  else for (const key of [step.key, ...step.spellings]) failKeyAndCopies(holder, key, () => error);
}

/** Puts each error where its value would be, so that it reaches every field that reads that. The value itself may be one. */
export function placeErrors(
  value: unknown,
  errors: readonly PathError[],
  selection: RemoteSelection | undefined,
): unknown {
  const top = [value];
  // All are found first, since a key that has failed cannot be read. At one place the last wins, as the cause of its null.
  const found = errors.map(({ error, path }) => ({ error, place: findPlace(top, path, selection) }));
  for (const { place, error } of found) put(place, error);
  return top[0];
}
