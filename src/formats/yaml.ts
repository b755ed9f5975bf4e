import { type CST, isCollection, isMap, isPair, isScalar, Lexer, LineCounter, Parser, type YAMLMap } from 'yaml';
import { messageOf, quote, ValueError } from '../errors/ValueError.js';
import { readNumber } from './json.js';
import { checkDepth, tooDeep } from './nesting.js';
import { tooMany } from './size.js';
import type { Steps } from './slices.js';
import { ExactNumber } from './values.js';
import { YamlPieces } from './yamlPieces.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

const MOST_TOKENS = 300_000;

/** The parser holds most of a kilobyte for each token. */
function* checkTokenCount(text: string): Steps<void> {
  let count = 0;
  for (const _ of new Lexer().lex(text)) {
    if (++count > MOST_TOKENS) throw tooMany('tokens', MOST_TOKENS, 'for YAML');
    if (count % 256 === 0) yield;
  }
}

function* parseSyntax(text: string, lines: LineCounter): Steps<CST.Token[]> {
  const parser = new Parser(lines.addNewLine);
  const tokens: CST.Token[] = [];
  let count = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    if (++count % 256 === 0) yield;
  }
  return [...tokens, ...parser.end()];
}

/** No zero is lost: 1.10 is a number that keeps its digits, and 007 is text. */
function numberFrom(source: string): unknown {
  if (!JSON_NUMBER.test(source)) return source;
  return /\.\d*0$/.test(source) ? new ExactNumber(source) : readNumber(source);
}

type Refuse = (offset: number | undefined, why: string) => ValueError;

function checkKeys({ items }: YAMLMap, refuse: Refuse): void {
  const seen = new Set<string>();
  for (const { key } of items) {
    if (!isScalar(key) || key.source === '<<') continue;
    if (seen.has(String(key.source))) throw refuse(key.range?.[0], `the key ${quote(key.source)} is given twice`);
    seen.add(String(key.source));
  }
}

/** Makes a document's lists and maps whole, checks their keys, and gives its numbers their digits. */
function* settleNodes(contents: unknown, pieces: YamlPieces, refuse: Refuse): Steps<void> {
  const waiting = [contents];
  for (let count = 1; waiting.length > 0; count++) {
    if (count % 256 === 0) yield;
    const node = waiting.pop();
    if (isPair(node)) {
      const { key, value } = node;
      if (isScalar(key) && typeof key.value === 'number') key.value = key.source ?? key.value;
      waiting.push(value, key);
    } else if (isCollection(node)) {
      pieces.restore(node);
      if (isMap(node)) checkKeys(node, refuse);
      for (const item of node.items.toReversed()) waiting.push(item);
    } else if (isScalar(node) && typeof node.value === 'number' && node.source !== undefined)
      node.value = numberFrom(node.source);
  }
}

/** Reads YAML 1.2. Several documents are a list. */
export function* readYaml(text: string, nesting: number): Steps<unknown> {
  yield* checkTokenCount(text);
  const lines = new LineCounter();
  const refuse: Refuse = (offset, why) => {
    const { line, col } = lines.linePos(offset ?? 0);
    return new ValueError(`not valid YAML: line ${line}, column ${col}: ${why}.`);
  };
  // The library's own check for repeated keys takes quadratic time.
  const options = {
    lineCounter: lines,
    prettyErrors: false,
    uniqueKeys: false,
    merge: true,
    schema: 'core',
    resolveKnownTags: false,
    logLevel: 'silent',
  } as const;
  try {
    const syntax = yield* parseSyntax(text.replace(/\r(?!\n)/g, '\n'), lines);
    const pieces = new YamlPieces(options);
    const documents = yield* pieces.compose(syntax);
    const { error } = pieces;
    if (error) throw error.code === 'RESOURCE_EXHAUSTION' ? tooDeep(nesting) : refuse(error.pos[0], error.message);
    const values: unknown[] = [];
    for (const document of documents) {
      yield* settleNodes(document.contents, pieces, refuse);
      yield;
      values.push(document.toJS({ maxAliasCount: 1000 }));
    }
    yield;
    const value = values.length === 1 ? values[0] : values.filter((each) => each !== null);
    checkDepth(value, nesting);
    return value;
  } catch (error) {
    if (error instanceof ValueError) throw error;
    throw error instanceof RangeError ? tooDeep(nesting) : new ValueError(`not valid YAML: ${messageOf(error)}.`);
  }
}
