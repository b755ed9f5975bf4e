import type { InnerDocument } from '../formats/documentInText.js';
import { attributesOf, childNames, elementText, xsiTypeOf } from '../formats/element.js';
import { checkNotFailed } from '../formats/failedKeys.js';
import { targetOf } from '../formats/references.js';
import { isRow, type Row, scalarText } from '../formats/values.js';
import { childStepOf, compileChildStep } from './childSteps.js';
import { documentFor, listInText, textToOpen } from './documents.js';
import { mappedItemsOf } from './lists.js';
import { compileKeyFinder, isAmong, looseName, looseNames } from './names.js';
import type { NullTest } from './nulls.js';
import { appendStep, EVERY, type Match, type Step } from './pathSyntax.js';

export { appendStep, EVERY, isPlace, parsePath, parseRowPath, printPath, type Step } from './pathSyntax.js';

/**
 * Gives undefined for a value that is absent, and null if the way leads through a text that `isNull`.
 * `holder` is the row that the value is in, with which a document in a text is kept.
 */
export type Getter = (value: unknown, isNull?: NullTest, holder?: unknown) => unknown;

/** The loose names of the keys that a step may read: `@name` is a key in JSON, and `name` in XML. */
export function keysMeantBy(step: string): string[] {
  const loose = looseName(step);
  const child = childStepOf(step);
  if (child) return [loose, looseName(child.name)];
  return loose.startsWith('@') ? [loose, loose.slice(1)] : [loose];
}

const VALUE: ReadonlySet<string> = new Set(['value']);

/** Only in XML is `value` a name for the text itself, so elsewhere a document's own `value` is meant. */
function withOwnValue(text: unknown, holder: Row): unknown {
  if (typeof text !== 'string' || childNames(holder) || !text.includes('"value"')) return text;
  const body = documentFor(text, VALUE, holder)?.body;
  return isRow(body) && Object.hasOwn(body, 'value') ? body : text;
}

/** An attribute keeps its prefix beside a child of its name. */
function prefixedKey(attributes: Row, name: string): string | undefined {
  const keys = Object.keys(attributes).filter((key) => key.endsWith(`:${name}`) && key !== 'xsi:type');
  return keys.length === 1 ? keys[0] : undefined;
}

function compileKey(name: string, later: readonly Step[], rest: Getter): Getter {
  const findKey = compileKeyFinder(name);
  const findAttribute = name.startsWith('@') ? compileKeyFinder(name.slice(1)) : undefined;
  const names = new Set(keysMeantBy(name));
  const isLast = later.length === 0;
  const isBeforeValue = later[0] === 'value';

  /** A path may name an XML document's root or, as for a reply, leave it out. */
  function inDocument({ body, element }: InnerDocument, isNull?: NullTest): unknown {
    const found = isRow(body) ? read(body, isNull) : undefined;
    const isRoot = found === undefined && element !== undefined && !findAttribute && isAmong(element, names);
    return isRoot ? rest(body, isNull) : found;
  }

  function inText(text: string, isNull?: NullTest, holder?: unknown): unknown {
    if (isNull?.(text)) return null;
    // An XML element is a string until it has attributes, and its text is under `value` either way.
    if (name === 'value') return rest(text, isNull, holder);
    const document = documentFor(text, names, holder);
    return document && inDocument(document, isNull);
  }

  function withoutKey(row: Row, isNull?: NullTest, holder?: unknown): unknown {
    checkNotFailed(row, name);
    const target = targetOf(row);
    if (target) return read(target, isNull);
    if (name === 'xsi:type' && childNames(row)) return rest(xsiTypeOf(row), isNull, row);
    const attributes = findAttribute && attributesOf(row);
    const attribute = attributes && (findAttribute(attributes) ?? prefixedKey(attributes, name.slice(1)));
    if (attributes && attribute !== undefined) return rest(attributes[attribute], isNull, row);
    const text = holder === undefined ? undefined : textToOpen(row);
    return text === undefined ? undefined : inText(text, isNull, row);
  }

  function read(value: unknown, isNull?: NullTest, holder?: unknown): unknown {
    if (!isRow(value)) return typeof value === 'string' ? inText(value, isNull, holder) : undefined;
    const key = findKey(value);
    if (key === undefined) return withoutKey(value, isNull, holder);
    if (isLast) return value[key];
    return rest(isBeforeValue ? withOwnValue(value[key], value) : value[key], isNull, value);
  }
  return read;
}

function compilePick(step: number | Match): (items: unknown[]) => unknown {
  if (typeof step === 'number') return (items) => items.at(step);
  const get = compilePath(step.keys);
  return (items) => items.find((item) => scalarText(elementText(get(item, undefined, items))) === step.text);
}

function compileItems(step: Exclude<Step, string>, later: readonly Step[], rest: Getter): Getter {
  const itemKey = typeof step === 'object' ? step.keys[0] : later[0];
  const itemKeys = typeof itemKey === 'string' ? new Set(keysMeantBy(itemKey)) : undefined;
  const pick = step === EVERY ? undefined : compilePick(step);
  const flattens = later.includes(EVERY);
  return (value, isNull, holder) => {
    if (value === undefined || value === null) return undefined;
    if (value === '') return pick ? undefined : [];
    if (typeof value === 'string' && isNull?.(value)) return null;
    const items = Array.isArray(value) ? value : mappedItemsOf(listInText(value, itemKeys, holder), itemKeys);
    if (pick) return rest(pick(items), isNull, items);
    if (flattens) return items.flatMap((item) => rest(item, isNull, items) ?? []);
    return items.map((item) => rest(item, isNull, items) ?? null);
  };
}

export function compilePath(steps: readonly Step[]): Getter {
  const [step, ...later] = steps;
  if (step === undefined) return (value) => value;
  const rest = compilePath(later);
  if (typeof step !== 'string') return compileItems(step, later, rest);
  const readKey = compileKey(step, later, rest);
  const child = childStepOf(step);
  if (!child) return readKey;
  const readChild = compileChildStep(child, rest);
  // Outside XML, such a step is a key like any other.
  return (value, isNull, holder) => (isRow(value) && !childNames(value) ? readKey : readChild)(value, isNull, holder);
}

/** The path as `value` spells it, continuing `prefix`. Steps that lead nowhere stay as they were written. */
export function spellPath(steps: readonly Step[], value: unknown, prefix = ''): string {
  let path = prefix;
  let here = value;
  for (const step of steps) {
    const keys = typeof step === 'string' && isRow(here) && !Object.hasOwn(here, step) ? Object.keys(here) : [];
    const spelled = keys.find((key) => looseNames(key).includes(looseName(step as string))) ?? step;
    path = appendStep(path, spelled);
    here = spelled === EVERY || typeof here === 'string' ? undefined : compilePath([spelled])(here);
  }
  return path;
}
