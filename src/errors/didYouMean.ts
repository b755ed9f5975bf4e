import { suggestionList } from 'graphql/jsutils/suggestionList.js';

const MOST_LISTED = 8;

/** The end of a message about an unknown name: the nearest known one or, if none is near, the few there are. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const names = [...known];
  const [nearest] = suggestionList(name, names);
  if (nearest !== undefined) return ` Did you mean "${nearest}"?`;
  if (names.length === 0 || names.length > MOST_LISTED) return '';
  return ` Expected ${names.length > 1 ? 'one of ' : ''}${names.map((each) => `"${each}"`).join(', ')}.`;
}
