const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A key as a database may compare it: without case, the padding of a CHAR column, or a number's idle zeros. */
function looseKey(key: string): string {
  return key
    .trimEnd()
    .toLowerCase()
    .replace(/^0+(?=\d+$)/, '')
    .replace(/^(-?\d+)(?:\.0+|(\.\d*[1-9])0+)$/, '$1$2');
}

const looseParts = (id: string): string => JSON.stringify(JSON.parse(id).map(looseKey));

/** The keys that have no row while another spelling of them has. Only a call without that one tells if they are equal. */
export function shadowedIds(byId: Map<string, unknown[]>, ids: readonly string[], isComposite: boolean): string[] {
  const hasRows = (id: string): boolean => Boolean(byId.get(id)?.length);
  if (ids.every(hasRows)) return [];
  const loosen = isComposite ? looseParts : looseKey;
  const found = new Set(ids.filter(hasRows).map(loosen));
  return ids.filter((id) => !hasRows(id) && found.has(loosen(id)));
}

/**
 * Gives each key the rows that the service found for it but spelled its own way. Only a service that filtered by the keys
 * has said that they are equal, so one row that belongs to no key leaves all but UUIDs to match exactly.
 */
export function withRespelledRows(
  byId: Map<string, unknown[]>,
  ids: readonly string[],
  isComposite: boolean,
): Map<string, unknown[]> {
  if (byId.size === ids.length && ids.every((id) => byId.has(id))) return byId;
  const asked = new Set(ids);
  const strangers = [...byId.keys()].filter((id) => !asked.has(id));
  if (strangers.length === 0 && ids.every((id) => byId.has(id) || !UUID.test(id))) return byId;
  const loosen = isComposite ? looseParts : looseKey;
  const looselyAsked = new Set(ids.map(loosen));
  const wasFiltered = strangers.every((id) => looselyAsked.has(loosen(id)));
  const spellings = new Map<string, string[]>();
  for (const id of byId.keys()) {
    const isRespelling = UUID.test(id) || (wasFiltered && !asked.has(id));
    if (isRespelling) spellings.set(loosen(id), [...(spellings.get(loosen(id)) ?? []), id]);
  }
  const rowsOf = (id: string): unknown[] =>
    [...new Set([id, ...(spellings.get(loosen(id)) ?? [])])].flatMap((spelling) => byId.get(spelling) ?? []);
  return new Map(ids.map((id) => [id, rowsOf(id)]));
}
