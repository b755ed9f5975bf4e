import { PayloadError } from '../errors/PayloadError.js';
import { readDocumentsAhead } from '../formats/documentInText.js';
import type { Content } from '../formats/readText.js';
import type { Steps } from '../formats/slices.js';
import { weighAhead } from '../mapping/decimalEvidence.js';
import { zeroFilledIn } from '../mapping/roundedIds.js';
import { findColumns } from './nestTable.js';
import type { Route } from './Route.js';

/** One cell can raise a question about a whole payload. For a large one, the answers are found beforehand, in steps. */
export function* lookAhead(routes: readonly Route[], content: Content): Steps<void> {
  const { format, body } = content;
  yield* readDocumentsAhead(body, typeof body === 'object' && body !== null ? body : content);
  yield* weighAhead(body, 'payload');
  if (format !== 'csv' || !Array.isArray(body)) return;
  yield* zeroFilledIn(body);
  yield* findColumns(body);
  for (const route of routes) {
    try {
      const nested = route.nested(body);
      if (nested) yield* nested.makeRows();
    } catch (error) {
      // It is thrown again if this route comes to read the table.
      if (!(error instanceof PayloadError)) throw error;
    }
  }
}
