import { atOnce, type Steps } from '../formats/slices.js';
import { isRow, type Row, setKey } from '../formats/values.js';
import { contentOfText, listInText } from './documents.js';
import { mappedItemsOf } from './lists.js';
import { looseName } from './names.js';
import { keysMeantBy } from './path.js';
import { compileTemplate, type Evaluator, solePlaceholder, templateParts, type Vocabulary } from './template.js';

const ITEMS_IN_A_STEP = 64;
/** In a scope that has this, a long `_each` gives an empty list, and leaves here the steps that fill it. */
const UNFILLED = Symbol('unfilled lists');

type Scope = Row & { [UNFILLED]?: Steps<void>[] };

/** A mapping's value, for a scope that may be large. */
export function* evaluateInSteps(evaluate: Evaluator, scope: Row): Steps<unknown> {
  const unfilled: Steps<void>[] = [];
  const value = evaluate({ ...scope, [UNFILLED]: unfilled });
  for (const steps of unfilled) yield* steps;
  return value;
}

/** The vocabulary inside `_each`, which also collects the keys that are read from `item`. */
export function withItem(vocabulary: Vocabulary): Vocabulary & { itemKeys: Set<string> } {
  const itemKeys = new Set<string>();
  return {
    ...vocabulary,
    itemKeys,
    roots: vocabulary.roots && [...new Set([...vocabulary.roots, 'item'])],
    inspect(placeholder) {
      const [root, key] = placeholder.steps;
      if (root === 'item' && typeof key === 'string') for (const meant of keysMeantBy(key)) itemKeys.add(meant);
      return vocabulary.inspect?.(placeholder);
    },
  };
}

function compileEach({ _each: each, ...object }: Row, vocabulary: Vocabulary): Evaluator {
  const sole = typeof each === 'string' ? solePlaceholder(templateParts(each, { report() {} })) : undefined;
  const entered = sole && vocabulary.enterEach?.(sole);
  const list = compileMapping(each, entered?.list ?? vocabulary);
  const inner = withItem(entered?.item ?? vocabulary);
  const build = compileObject(object, inner);
  const itemKeys = inner.itemKeys.size > 0 ? inner.itemKeys : undefined;
  const takesWholeItems = object._from === '{item}';

  function* fill(rows: unknown[], items: readonly unknown[], scope: Row): Steps<void> {
    // Not a spread for each item, which V8 is slow to add a key to.
    const within: Row = Object.assign({ item: undefined }, scope);
    for (const item of items) {
      within.item = item;
      if (rows.push(build(within)) % ITEMS_IN_A_STEP === 0) yield;
    }
  }

  return (scope: Scope) => {
    const listed = list(scope[UNFILLED] ? { ...scope, [UNFILLED]: undefined } : scope);
    const value = takesWholeItems ? contentOfText(listed) : listInText(listed, itemKeys);
    if (value === undefined || value === null) return value;
    const items = value === '' ? [] : mappedItemsOf(value, itemKeys);
    const rows: unknown[] = [];
    const filling = fill(rows, items, scope);
    if (scope[UNFILLED] && items.length > ITEMS_IN_A_STEP) scope[UNFILLED].push(filling);
    else atOnce(filling);
    return rows;
  };
}

function compileObject({ _from: from, ...listed }: Row, vocabulary: Vocabulary): Evaluator {
  const fields = Object.entries(listed).map(([key, value]) => [key, compileMapping(value, vocabulary)] as const);
  const base = from === undefined ? undefined : compileMapping(from, vocabulary);
  const taken = new Set(Object.keys(listed).map(looseName));
  return (scope) => {
    const row: Row = {};
    const rest = base && contentOfText(base(scope));
    if (isRow(rest)) for (const key of Object.keys(rest)) if (!taken.has(looseName(key))) setKey(row, key, rest[key]);
    for (const [key, evaluate] of fields) {
      const value = evaluate(scope);
      if (value !== undefined) setKey(row, key, value);
    }
    return row;
  };
}

/** Compiles a literal whose strings may hold placeholders. What is absent is left out of objects and lists. */
export function compileMapping(mapping: unknown, vocabulary: Vocabulary): Evaluator {
  if (typeof mapping === 'string') return compileTemplate(mapping, vocabulary);
  if (Array.isArray(mapping)) {
    const items = mapping.map((item) => compileMapping(item, vocabulary));
    return (scope) => items.map((evaluate) => evaluate(scope)).filter((value) => value !== undefined);
  }
  if (!isRow(mapping)) return () => mapping;
  return Object.hasOwn(mapping, '_each') ? compileEach(mapping, vocabulary) : compileObject(mapping, vocabulary);
}
