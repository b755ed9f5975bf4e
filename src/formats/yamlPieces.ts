import { Composer, CST, type Document, isCollection, type Node, type YAMLError } from 'yaml';
import type { Steps } from './slices.js';

type Collection = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;
type Options = ConstructorParameters<typeof Composer>[0];

const NODES_IN_A_RUN = 200;
/** Nothing this deep is taken, and it is left to the library to say so. */
const DEEPEST = 300;
const SCALAR: CST.FlowScalar = { type: 'scalar', offset: 0, indent: 0, source: 'a' };
const STAND_INS: Record<string, CST.CollectionItem> = {
  '[': { start: [], value: SCALAR },
  '{': { start: [], key: SCALAR, sep: [] },
};

/**
 * The library's composer cannot be put down. So each long list or map is cut short before it is composed, and its other
 * items are composed a run at a time.
 */
export class YamlPieces {
  /** The mistake that comes first in the text. */
  error: YAMLError | undefined;
  readonly #options: Options;
  readonly #laterItems = new Map<unknown, unknown[]>();

  constructor(options: Options) {
    this.#options = { ...options, keepSourceTokens: true };
  }

  /** Each of these documents' nodes must go through `restore`. */
  *compose(tokens: readonly CST.Token[]): Steps<Document.Parsed[]> {
    // A run would be composed without the directives.
    if (!tokens.some(({ type }) => type === 'directive'))
      for (const token of tokens) if (token.type === 'document') yield* this.#shorten(token.value, 0);
    const documents: Document.Parsed[] = [];
    for (const document of new Composer(this.#options).compose(tokens)) {
      this.#note(document.errors);
      documents.push(document);
      yield;
    }
    return documents;
  }

  /** Gives a node the items that it was composed without. */
  restore(node: Node): void {
    if (!isCollection(node)) return;
    for (const item of this.#laterItems.get(node.srcToken) ?? []) node.items.push(item as never);
  }

  #note(errors: readonly YAMLError[]): void {
    // A key's length is taken from the end of the item before it, which may have been cut out.
    const error = errors.find(({ code }) => code !== 'KEY_OVER_1024_CHARS');
    if (error && error.pos[0] < (this.error?.pos[0] ?? Infinity)) this.error = error;
  }

  /** Gives the count of the nodes that are left in a token. */
  *#shorten(token: CST.Token | null | undefined, depth: number): Steps<number> {
    if (!CST.isCollection(token) || depth > DEEPEST) return 1;
    const ends: number[] = [];
    let firstRun: number | undefined;
    let count = 0;
    for (const [index, { value }] of token.items.entries()) {
      count += CST.isCollection(value) ? 1 + (yield* this.#shorten(value, depth + 1)) : 1;
      // An item without a value may be a mistake, which the composer excuses at the end of a collection.
      if (count < NODES_IN_A_RUN || !value) continue;
      ends.push(index + 1);
      firstRun ??= count;
      count = 0;
      yield;
    }
    if (firstRun === undefined) return count;
    yield* this.#composeLater(token, ends);
    token.items = token.items.slice(0, ends[0]) as never;
    return firstRun;
  }

  *#composeLater(token: Collection, ends: readonly number[]): Steps<void> {
    const items: unknown[] = [];
    // In brackets, a run starts with a comma, which must have an item before it.
    const lead = token.type === 'flow-collection' ? [STAND_INS[token.start.source]] : [];
    for (const [index, start] of ends.entries()) {
      const run = token.items.slice(start, ends[index + 1]);
      if (run.length === 0) continue;
      const value = { ...token, items: [...lead, ...run] } as Collection;
      const part: CST.Document = { type: 'document', offset: token.offset, start: [], value };
      const [{ contents, errors }] = [...new Composer(this.#options).compose([part])] as [Document.Parsed];
      this.#note(errors);
      if (isCollection(contents)) items.push(...contents.items.slice(lead.length));
      yield;
    }
    this.#laterItems.set(token, items);
  }
}
