export type Row = Record<string, unknown>;

/** A JSON number that a double would round, kept as the text it was written in. */
export class ExactNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return ExactNumber.mark ? ExactNumber.mark(this.text) : this.text;
  }

  /** Set while `writeJson` runs, which has to tell these from strings. */
  static mark: ((text: string) => string) | undefined;
}

export function isRow(value: unknown): value is Row {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof ExactNumber) &&
    !(value instanceof Date)
  );
}

/** Sets a key that came from outside, where plain assignment of `__proto__` would replace the prototype. */
export function setKey(row: Row, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(row, key, { value, enumerable: true, writable: true, configurable: true });
  else row[key] = value;
}

export function mapValues(row: Row, change: (value: unknown) => unknown): Row {
  const result: Row = {};
  for (const key of Object.keys(row)) setKey(result, key, change(row[key]));
  return result;
}

/** A number in plain digits, never with an exponent. */
export function plainDigits(number: number | string): string {
  const text = String(number);
  const parts = /^(-?)(\d+)(?:\.(\d+))?e([+-]?\d{1,3})$/i.exec(text);
  if (!parts) return text;
  const [, sign, whole = '', fraction = '', exponent] = parts;
  const digits = whole + fraction;
  const point = whole.length + Number(exponent);
  if (point <= 0) return `${sign}0.${'0'.repeat(-point)}${digits}`;
  const head = digits
    .slice(0, point)
    .padEnd(point, '0')
    .replace(/^0+(?=\d)/, '');
  return `${sign}${head}${point < digits.length ? `.${digits.slice(point)}` : ''}`;
}

/** The text of a single value; undefined for null, lists and objects. */
export function scalarText(value: unknown): string | undefined {
  switch (typeof value) {
    case 'string':
      return value;
    case 'number':
      if (Number.isSafeInteger(value)) return String(value);
      return Number.isFinite(value) ? plainDigits(value) : undefined;
    case 'boolean':
    case 'bigint':
      return String(value);
    default:
      if (value instanceof ExactNumber) return value.text;
      return value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : undefined;
  }
}
