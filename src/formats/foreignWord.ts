import type { Steps } from './slices.js';
import { EASILY_CONFUSED, RIVALS, type Rival, spells, WESTERN } from './spellings.js';

// Nearly any bytes are valid Windows-1252, so only spelling shows that they were meant as something else. Statistical
// detectors need more text than a column of names has: they take one Western table in twenty, or more, for foreign.
// Here each word is held against each language, so a list of names from many Western countries is still Western.

const MOST_WORDS = 2000;
const LONGEST_WORD = 60;
/** Loan words and names break a language's rules now and then. */
const LOOKALIKES_PER_MISFIT = 3;

/** With the signs that are the second half of a character in Asian charsets. */
const WORD = /[@-{}~\x80-\uffff]+/g;
/** The signs of Western text, each where it may stand. */
const SIGNS = new RegExp(
  [
    '[@[-`{}~]',
    '[«»„“](?=[[{])|…(?=[\\]}])|(?<=[[-`{}])[«»“”‘’…]+$',
    '^[«»‹›“”‘’„‚¿¡•·–—…©®°±§†‡]+(?=[A-Za-z]{2}|[A-Za-z]?$|\\p{L}[A-Za-z])',
    '^[«“„¿¡](?=[àÀéÉèÈ])',
    '(?<=[A-Za-z]{2}|[A-Za-z]\\p{L}|^[àéè]|^[A-Za-z])[»›”’“‘«…™®©°²†‡–—·•€¢]+$',
    '(?<=[A-Za-z]|[A-Za-z]\\p{L})[’‘´·–—…×°®™•](?=\\p{L})',
    '(?<=^(?:[cdkm]?m|ft|in|yd|[Nn]m|M))³$',
    '(?<=^(?:[A-Za-z]|[A-Z][a-z]?[dr]))[ºª]s?$',
    '^[ºµ£¥€Ø×](?=[A-Za-z]{0,2}$)',
    '^[^\\p{L}]$',
    '^[€£¼½¾«»“”‘’…–—•®™]+$',
  ].join('|'),
  'gu',
);
/** The few words that have no plain letter. Any other is likely half of an Asian character. */
const ALL_ACCENTED = /^(?:.|çà|öö|þ[áóúæý]|[áóæ]ð|åäö|æøå|äöü|ää)$/iu;

type Standing = 'western' | 'confusable' | 'odd';

interface Word {
  index: number;
  text: string;
  standing: Standing;
}

function standingOf(word: string): Standing {
  const parts = word.split(/[\u00a0\u00ad]/).flatMap((piece) => piece.replace(SIGNS, ' ').split(' '));
  const accented = parts.filter((part) => /[^\0-\x7f]/.test(part));
  if (accented.some((part) => !/[a-z]/i.test(part) && !ALL_ACCENTED.test(part))) return 'odd';
  const rest = accented.filter((part) => !WESTERN.some((spelling) => spells(spelling, part)));
  if (rest.length === 0) return 'western';
  return rest.every((part) => EASILY_CONFUSED.some((spelling) => spells(spelling, part))) ? 'confusable' : 'odd';
}

/** The different words that are not plain ASCII. */
function* wordsOf(text: string): Steps<Word[]> {
  const words = new Map<string, Word>();
  let count = 0;
  for (const { 0: word, index } of text.matchAll(WORD)) {
    if (++count % 256 === 0) yield;
    if (word.length > LONGEST_WORD || !/[^\0-\x7f]/.test(word) || words.has(word)) continue;
    words.set(word, { index, text: word, standing: standingOf(word) });
    if (words.size === MOST_WORDS) break;
  }
  return [...words.values()];
}

export interface ForeignWord {
  index: number;
  /** As Windows-1252 reads it. */
  text: string;
  /** A charset in which the text makes sense, and the word in it. */
  charset: string;
  reading: string;
}

/** By how many words a rival explains the text better than Western languages do, and the first of them. */
function weigh(words: Word[], readings: string[], rival: Rival): { lead: number; first: number } | undefined {
  const odd: number[] = [];
  const confusable: number[] = [];
  let westernOnly = 0;
  let misfits = 0;
  for (const [at, { text, standing }] of words.entries()) {
    const reading = readings[at] ?? '';
    const fits = rival.spells(reading);
    if (!fits && standing !== 'odd' && /\p{L}/u.test(text)) misfits++;
    if (reading === text) continue;
    if (fits && standing === 'odd') odd.push(at);
    else if (fits && standing === 'confusable') confusable.push(at);
    else if (!fits && standing !== 'odd') westernOnly++;
  }
  const isLookalike = rival.isLookalike && odd.length + confusable.length >= LOOKALIKES_PER_MISFIT * misfits;
  const [first] = isLookalike ? [...odd, ...confusable] : odd;
  if (first === undefined || (!isLookalike && odd.length < westernOnly)) return undefined;
  return { lead: odd.length + confusable.length - westernOnly, first };
}

/** A word that shows bytes to be in another charset than Windows-1252, in which they read as `text`. */
export function* foreignWord(bytes: Uint8Array, text: string): Steps<ForeignWord | undefined> {
  const words = yield* wordsOf(text);
  if (words.every(({ standing }) => standing === 'western')) return undefined;
  const lines = Uint8Array.from(
    words.flatMap(({ index, text }) => [...bytes.subarray(index, index + text.length), 10]),
  );
  let best: (ForeignWord & { lead: number }) | undefined;
  for (const rival of RIVALS) {
    for (const charset of rival.charsets) {
      yield;
      const readings = new TextDecoder(charset).decode(lines).split('\n');
      const weight = weigh(words, readings, rival);
      if (!weight || (best && best.lead >= weight.lead)) continue;
      best = { ...(words[weight.first] as Word), charset, reading: readings[weight.first] ?? '', lead: weight.lead };
    }
  }
  return best;
}
