import { messageOf } from '../errors/ValueError.js';

export interface ConstraintArgs {
  min?: number;
  max?: number;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
}

const NUMERIC = ['Int', 'Float', 'BigInt', 'Decimal'];

function lengthOf(value: string | unknown[], atMost: number): number {
  // Characters, not UTF-16 units. Text that is far too long is not worth counting.
  return Array.isArray(value) || value.length > 2 * atMost ? value.length : [...value].length;
}

/** Gives what is wrong with a value. On a list, the lengths count its items, and the rest hold for each item. */
export function compileConstraint(
  { min, max, minLength, maxLength, pattern }: ConstraintArgs,
  typeName: string,
  isList: boolean,
  report: (message: string) => void,
): (value: unknown) => string | undefined {
  const isNumeric = NUMERIC.includes(typeName);
  if ((min ?? max) !== undefined && !isNumeric)
    report(`min and max need a number, not ${typeName}. For text, use minLength and maxLength.`);
  if ((minLength ?? maxLength) !== undefined && isNumeric && !isList)
    report(`minLength and maxLength need text or a list. For ${typeName}, use min and max.`);
  if ((min ?? -Infinity) > (max ?? Infinity) || (minLength ?? 0) > (maxLength ?? Infinity))
    report('the minimum is above the maximum.');
  let expression: RegExp | undefined;
  try {
    expression = pattern === undefined ? undefined : new RegExp(pattern, /\\[pP]\{|\\u\{/.test(pattern) ? 'u' : '');
  } catch (error) {
    report(`${messageOf(error)}.`);
  }

  function checkItem(value: unknown): string | undefined {
    if (value === null) return undefined;
    if (Array.isArray(value)) return value.map(checkItem).find(Boolean);
    if (min !== undefined && Number(value) < min) return `must be at least ${min}.`;
    if (max !== undefined && Number(value) > max) return `must be at most ${max}.`;
    return expression && !expression.test(String(value)) ? `must match ${pattern}.` : undefined;
  }

  return (value) => {
    if ((minLength ?? maxLength) !== undefined && (typeof value === 'string' || Array.isArray(value))) {
      const length = lengthOf(value, maxLength ?? minLength ?? 0);
      const units = (limit: number): string =>
        `${limit} ${Array.isArray(value) ? 'item' : 'character'}${limit === 1 ? '' : 's'}`;
      if (minLength !== undefined && length < minLength) return `must have at least ${units(minLength)}.`;
      if (maxLength !== undefined && length > maxLength) return `must have at most ${units(maxLength)}.`;
    }
    return checkItem(value);
  };
}
