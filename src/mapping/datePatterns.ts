// A pattern's own letters, and the text that it quotes.
const PIECES = /'[^']*'|[^']+/g;

const QUOTED_UTC = /'[^'\p{L}]*(?:Z|UTC|GMT)[^'\p{L}]*'/u;

/** The zone that a pattern's times are in. One that spells out `'Z'` says UTC, which Luxon takes for mere text. */
export function zoneOfPattern(pattern: string, zone: string): string {
  const hasOffset = /[Zz]/.test(pattern.replace(/'[^']*'/g, ''));
  return !hasOffset && QUOTED_UTC.test(pattern) ? 'utc' : zone;
}

/** Whether a pattern has AM and PM. */
export const hasHalves = (pattern: string): boolean => pattern.replace(/'[^']*'/g, '').includes('a');

/** A pattern's hours run to 12 if it has AM and PM, else to 24. Luxon would write 15:00 as 03:00 for a bare `hh`. */
export function withFittingClock(pattern: string): string {
  const hourLetter = hasHalves(pattern) ? 'h' : 'H';
  return pattern.replace(PIECES, (piece) => (piece.startsWith("'") ? piece : piece.replace(/h/gi, hourLetter)));
}
