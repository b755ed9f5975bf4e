/** What a number format says about the meaning of a number. */
export type NumberFormat =
  | { kind: 'plain' | 'scientific' | 'percent' | 'date' | 'dateTime' | 'time' | 'duration' }
  /** `pattern` has a # for each digit, and between them what is shown as it stands. */
  | { kind: 'padded'; pattern: string };

export const PLAIN: NumberFormat = { kind: 'plain' };

/** The formats that a file names by number alone. From 27 to 36 and from 50 they are East Asian, and from 67 Thai. */
const BUILT_IN: [kind: Exclude<NumberFormat['kind'], 'padded'>, ids: number[]][] = [
  ['percent', [9, 10, 67, 68]],
  ['scientific', [11, 48]],
  ['date', [14, 15, 16, 17, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81]],
  ['dateTime', [22, 77]],
  ['time', [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80]],
  ['duration', [46, 79]],
];

const LONGEST_CODE = 255;
/** Quoted and escaped text, spacing and filling, and brackets other than those of elapsed time. */
const LITERALS = /"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]/gi;

export function builtInFormat(id: number): NumberFormat {
  const kind = BUILT_IN.find(([, ids]) => ids.includes(id))?.[0];
  return kind ? { kind } : PLAIN;
}

function paddedFormat(code: string): NumberFormat {
  const [section = ''] = code.replace(/\[[^\]]*\]/g, '').split(';');
  // A zero in quotes or after a backslash is text.
  const pattern = section.replace(/"([^"]*)"|\\(.)|0/g, (_, quoted, escaped) => quoted ?? escaped ?? '#');
  const hasCondition = /\[[<>=]/.test(code);
  const isPadded =
    !hasCondition && !section.includes('#') && /^[0#][0# -]*[0#]$/.test(pattern) && pattern.includes('#');
  return isPadded ? { kind: 'padded', pattern } : PLAIN;
}

export function parseNumberFormat(written: string): NumberFormat {
  const code = written.slice(0, LONGEST_CODE);
  const [tokens = ''] = code
    .replace(LITERALS, '')
    .replace(/general|standard/gi, '')
    .toLowerCase()
    .split(';');
  if (tokens.includes('%')) return { kind: 'percent' };
  if (/[0#?.]e[+-]/.test(tokens)) return { kind: 'scientific' };
  if (/\[[hms]/.test(tokens)) return { kind: 'duration' };
  // Some writers leave a unit unquoted, as in `0.00 USD`. Only seconds have digits after them.
  if (/[0#?]/.test(tokens.replace(/s[.,]0+/, 's'))) return paddedFormat(code);
  const hasTime = /[hs]/.test(tokens);
  if (/[yd]|mmm/.test(tokens)) return { kind: hasTime ? 'dateTime' : 'date' };
  if (hasTime) return { kind: 'time' };
  return tokens.includes('m') ? { kind: 'date' } : PLAIN;
}
