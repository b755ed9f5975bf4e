import { didYouMean } from '../errors/didYouMean.js';
import { quote, ValueError } from '../errors/ValueError.js';
import { elementText } from '../formats/element.js';
import { type Row, scalarText } from '../formats/values.js';
import { BUILT_IN_TRANSFORMS } from './builtInTransforms.js';
import { meansNull, type NullTest, nullTestOf, withoutNulls } from './nulls.js';
import { compilePath, type Getter, parsePath, printPath, type Step } from './path.js';

// biome-ignore lint/suspicious/noExplicitAny: users annotate their own rows
export type Transform = (value: any, row: any) => unknown;
export type Transforms = Record<string, Transform>;

/** Marks a scope of a CSV or a form, where a blank is absent and so is never given to a transform. */
export const BLANK_IS_ABSENT = Symbol('blank is absent');

export interface Placeholder {
  steps: Step[];
  transforms: string[];
}

export type TemplatePart = string | Placeholder;

/** What placeholders may refer to where a mapping is written. */
export interface Vocabulary {
  /** The names that a placeholder may start with. Without them, it starts with a key of the row. */
  roots?: readonly string[];
  transforms: Transforms;
  /** Texts that mean null in `body` and `item`. */
  nulls?: readonly string[];
  /** Hears of each mistake, so that one does not hide the next. */
  report(message: string): void;
  /** The text is sent, so leaving it out for an absent value must not lose another that is there. */
  sends?: boolean;
  /** Called for each placeholder, to check it further. It may give a replacement for the value that is read. */
  inspect?(placeholder: Placeholder): ((value: unknown) => unknown) | undefined;
  /** The vocabularies for an `_each` placeholder and for the object built from its items, where they differ. */
  enterEach?(list: Placeholder): { list: Vocabulary; item: Vocabulary } | undefined;
}

/** Gives undefined for a value that is absent. */
export type Evaluator = (scope: Row) => unknown;

const PIECE = /\{\{|\}\}|\{((?:"(?:[^"\\]|\\.)*"|[^{}"])*)\}|[{}]|[^{}]+/g;

function parsePlaceholder(text: string): Placeholder {
  const [, path = '', pipes = ''] = /^((?:"(?:[^"\\]|\\.)*"|[^|])*)(.*)$/s.exec(text) ?? [];
  return {
    steps: parsePath(path),
    transforms: pipes
      .split('|')
      .slice(1)
      .map((name) => name.trim()),
  };
}

export function parseTemplate(text: string): TemplatePart[] {
  const parts: TemplatePart[] = [];
  for (const { 0: piece, 1: inner } of text.matchAll(PIECE)) {
    if (piece === '{' || piece === '}') {
      throw new ValueError(
        `${quote(text)} has a "${piece}" without its partner. For a literal brace write "${piece}${piece}".`,
      );
    }
    const last = parts.at(-1);
    const literal = piece === '{{' || piece === '}}' ? piece.charAt(0) : piece;
    if (inner !== undefined) parts.push(parsePlaceholder(inner));
    else if (typeof last === 'string') parts[parts.length - 1] = last + literal;
    else parts.push(literal);
  }
  return parts;
}

/** Runs a parser, and reports its refusal in place of throwing it. */
export function parseOrReport<T>(parse: () => T[], { report }: Pick<Vocabulary, 'report'>): T[] {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    report(error.message);
    return [];
  }
}

function findOne(name: string, { transforms, report }: Vocabulary): Transform {
  if (Object.hasOwn(transforms, name)) {
    const own = transforms[name] as Transform;
    return (value, row) => own(elementText(value), row);
  }
  if (Object.hasOwn(BUILT_IN_TRANSFORMS, name)) return BUILT_IN_TRANSFORMS[name] as Transform;
  const names = new Set([...Object.keys(transforms), ...Object.keys(BUILT_IN_TRANSFORMS)]);
  report(`no transform named "${name}".${didYouMean(name, [...names])}`);
  return (value) => value;
}

/** A transform by its name, or a chain such as `split | first`. The project's own wins over a built-in one. */
export function findTransform(written: string, vocabulary: Vocabulary): Transform {
  if (!written.includes('|') || Object.hasOwn(vocabulary.transforms, written)) return findOne(written, vocabulary);
  const chain = written.split('|').map((name) => findOne(name.trim(), vocabulary));
  return (given, row) => {
    let value = given;
    for (const transform of chain) if (value !== undefined && value !== null) value = transform(value, row);
    return value;
  };
}

/** A source's `nulls` count in what it sent: a reply, or a row that has been marked with them. */
function heedingNulls(get: Getter, { steps, transforms }: Placeholder, { roots, nulls }: Vocabulary): Getter {
  const [root] = steps;
  if (!roots || root === 'parent') {
    return (row) => {
      const isNull = nullTestOf(row);
      return isNull ? withoutNulls(get(row, isNull), isNull) : get(row);
    };
  }
  if (!nulls || (root !== 'body' && root !== 'item')) return get;
  const isNull: NullTest = (text) => meansNull(text, nulls);
  return (row) => {
    const value = get(row, isNull);
    // The texts inside rows and lists are left to the fields that read them.
    return transforms.length > 0 || typeof value === 'string' ? withoutNulls(value, isNull) : value;
  };
}

export function compilePlaceholder(placeholder: Placeholder, vocabulary: Vocabulary): Evaluator {
  const { roots } = vocabulary;
  const [root, ...rest] = placeholder.steps;
  if (roots && !roots.includes(root as string)) {
    const written = printPath(placeholder.steps);
    const likely = roots
      .filter((name) => name !== 'auth')
      .slice(0, 2)
      .map((name) => `{${name}.${written}}`);
    const isNearRoot = placeholder.steps.length > 1 || likely.length === 0;
    const advice = isNearRoot ? didYouMean(String(root), roots) : ` Did you mean ${likely.join(' or ')}?`;
    vocabulary.report(`{${written}} cannot start with "${String(root)}" here.${advice}`);
  }
  const get = heedingNulls(compilePath(roots ? rest : placeholder.steps), placeholder, vocabulary);
  const rowOf: Evaluator = roots ? (scope) => scope[root as string] : (scope) => scope;
  const replace = vocabulary.inspect?.(placeholder);
  const read: Evaluator = replace ? (scope) => replace(get(rowOf(scope))) : (scope) => get(rowOf(scope));
  const transforms = placeholder.transforms.map((name) => findTransform(name, vocabulary));
  if (transforms.length === 0) return read;
  return (scope) => {
    let value = read(scope);
    if (BLANK_IS_ABSENT in scope && typeof value === 'string' && value.trim() === '') return undefined;
    for (const transform of transforms) {
      if (value !== undefined && value !== null) value = transform(value, rowOf(scope));
    }
    return value;
  };
}

/** A value as part of a text. A list is its items with commas between. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map((item) => (item === null ? '' : textOf(item))).join(',');
  const text = scalarText(elementText(value));
  if (text === undefined) throw new ValueError(`${quote(value)} cannot be written as text.`);
  return text;
}

/** One value of a text is absent, and the others would be left out with it. */
export class PartlyGivenError extends ValueError {
  readonly absent: Placeholder;

  constructor(absent: Placeholder, given: Placeholder) {
    super(`{${printPath(absent.steps)}} needs a value, since it is sent in one text with {${printPath(given.steps)}}.`);
    this.absent = absent;
  }
}

/** Throws if a text that lacks the part at `absent` has a value in another. */
function refusePartlyGiven(
  parts: readonly TemplatePart[],
  pieces: readonly (string | Evaluator)[],
  absent: number,
  scope: Row,
): void {
  const given = pieces.findIndex((piece) => typeof piece !== 'string' && (piece(scope) ?? null) !== null);
  if (given >= 0) throw new PartlyGivenError(parts[absent] as Placeholder, parts[given] as Placeholder);
}

/** Always gives text, or undefined if a part is absent or null. */
export function compileText(
  parts: readonly TemplatePart[],
  vocabulary: Vocabulary,
  write: (value: unknown) => string = textOf,
): (scope: Row) => string | undefined {
  const pieces = parts.map((part) => (typeof part === 'string' ? part : compilePlaceholder(part, vocabulary)));
  const mayLoseValues = vocabulary.sends && parts.filter((part) => typeof part !== 'string').length > 1;
  return (scope) => {
    let text = '';
    for (const piece of pieces) {
      if (typeof piece === 'string') {
        text += piece;
        continue;
      }
      const value = piece(scope);
      if (value === undefined || value === null) {
        if (mayLoseValues) refusePartlyGiven(parts, pieces, pieces.indexOf(piece), scope);
        return undefined;
      }
      text += write(value);
    }
    return text;
  };
}

export function solePlaceholder(parts: readonly TemplatePart[]): Placeholder | undefined {
  return parts.length === 1 && typeof parts[0] === 'object' ? parts[0] : undefined;
}

/** One placeholder alone gives its value with its type. Anything else gives text. */
function compileParts(parts: readonly TemplatePart[], vocabulary: Vocabulary): Evaluator {
  const sole = solePlaceholder(parts);
  return sole ? compilePlaceholder(sole, vocabulary) : compileText(parts, vocabulary);
}

export function templateParts(text: string, vocabulary: Pick<Vocabulary, 'report'>): TemplatePart[] {
  return parseOrReport(() => parseTemplate(text), vocabulary);
}

export function compileTemplate(text: string, vocabulary: Vocabulary): Evaluator {
  return compileParts(templateParts(text, vocabulary), vocabulary);
}
