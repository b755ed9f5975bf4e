import type DataLoader from 'dataloader';

/** The rows of one list share a promise for each key, where DataLoader would make one for each row. */
export type ListPromises<Id> = Map<Id, Promise<unknown>>;

/** Loads a key that no row of this list has asked for yet, and keeps its promise for the rest of the list. */
export function loadForList<Key, Id>(
  loader: DataLoader<Key, unknown, Id>,
  promises: ListPromises<Id>,
  id: Id,
  key: Key,
): Promise<unknown> {
  // A later list asks DataLoader again, which holds a known key back until its siblings are in. That keeps
  // the level below them in one batch.
  if (promises.size === 0) void Promise.resolve().then(() => promises.clear());
  const result = loader.load(key);
  promises.set(id, result);
  return result;
}
