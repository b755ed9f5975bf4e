import { GatewayError } from '../../errors/GatewayError.js';
import type { Steps } from '../../formats/slices.js';
import type { Statement } from './Connection.js';
import { type Dialect, POSTGRES } from './dialects.js';
import { type SqlValue, toSqlValue, toSqlValueInSteps } from './values.js';

/** Both protocols count a statement's values in 16 bits. */
const MOST_VALUES = 65_535;

/**
 * How a value is bound. `one` is a single parameter, even for a list, and `items` is one for each item.
 * `in` and `not in` are `items` that fill those brackets alone, and include the closing one. `text` is one parameter
 * that PostgreSQL could not find a type for. `elements` are `items` in `array[...]`, where there may be none.
 */
export type Binding = 'one' | 'text' | 'items' | 'elements' | 'in' | 'not in';

export interface Slot<Scope> {
  /** Names it in messages for clients. */
  name: string;
  binding: Binding;
  /** How many columns `in` compares at once. */
  width: number;
  read(scope: Scope): unknown;
}

/** A statement's text, with slots where its values go. No value ever becomes text. */
export type StatementPlan<Scope> = (string | Slot<Scope>)[];

/** Whether the text on both sides makes a slot the whole of an IN list. */
export function membershipBetween(before: string, after: string): Pick<Slot<never>, 'binding' | 'width'> | undefined {
  const match = /^\s*\)/.test(after) ? /(?:(\w?)\(([^()]*)\)\s*)?(\bnot\s+)?\bin\s*\(\s*$/i.exec(before) : null;
  if (!match) return undefined;
  const [, callee, columns, not] = match;
  return { binding: not ? 'not in' : 'in', width: columns && !callee ? columns.split(',').length : 1 };
}

/** Gathers a statement's values, and gives the mark of each. */
export class Binder {
  readonly values: SqlValue[] = [];
  readonly dialect: Dialect;
  readonly #convert: (value: unknown) => SqlValue;

  constructor(dialect: Dialect, convert = toSqlValue) {
    this.dialect = dialect;
    this.#convert = convert;
  }

  bind(value: unknown): string {
    if (this.values.length === MOST_VALUES)
      throw new GatewayError('BAD_USER_INPUT', `The lists hold more than ${MOST_VALUES} values.`);
    return this.dialect.parameter(this.values.push(this.#convert(value)));
  }

  /** A list inside the list is a row, as a composite key is. */
  bindItems(items: readonly unknown[]): string {
    return items.map((item) => (Array.isArray(item) ? `(${this.bindItems(item)})` : this.bind(item))).join(', ');
  }
}

/** SQL has no empty list. A comparison with null is unknown, which the test after it turns into the right answer. */
function emptyMembership({ binding, width }: Slot<never>): string {
  const nulls = width === 1 ? 'null' : `(${Array(width).fill('null').join(', ')})`;
  return `${nulls}) is ${binding === 'in' ? 'true' : 'not false'}`;
}

function writeSlot(slot: Slot<never>, value: unknown, binder: Binder): string {
  const { binding } = slot;
  if (binding === 'one') return binder.bind(value);
  if (binding === 'text') return binder.bind(value) + (binder.dialect === POSTGRES ? '::text' : '');
  const items = Array.isArray(value) ? value : [value];
  if (binding === 'elements') return binder.bindItems(items);
  if (binding !== 'items') return items.length === 0 ? emptyMembership(slot) : `${binder.bindItems(items)})`;
  if (items.length === 0) throw new GatewayError('BAD_USER_INPUT', `${slot.name} cannot be an empty list.`);
  return binder.bindItems(items);
}

export function writePlan<Scope>(plan: StatementPlan<Scope>, scope: Scope, binder: Binder): string {
  let text = '';
  for (const part of plan) text += typeof part === 'string' ? part : writeSlot(part, part.read(scope), binder);
  return text;
}

export function bindPlan<Scope>(plan: StatementPlan<Scope>, scope: Scope, dialect: Dialect): Statement {
  const binder = new Binder(dialect);
  return { text: writePlan(plan, scope, binder), values: binder.values };
}

/** `bindPlan` for values that may be large. */
export function* bindPlanInSteps<Scope>(plan: StatementPlan<Scope>, scope: Scope, dialect: Dialect): Steps<Statement> {
  const given: unknown[] = [];
  const text = writePlan(plan, scope, new Binder(dialect, (value) => given.push(value)));
  const values: SqlValue[] = [];
  for (const value of given) {
    values.push(yield* toSqlValueInSteps(value));
    yield;
  }
  return { text, values };
}
