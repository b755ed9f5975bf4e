import { ValueError } from '../errors/ValueError.js';
import { lineAt } from './lines.js';
import type { Steps } from './slices.js';

const FENCE = /^ {0,3}(?:`{3,}|~{3,})(?:[ \t]*([\w+-]+))?[ \t]*$/gm;
const RULE = /^ {0,3}(?=.*\|)\|?[ \t]*:?-+:?[ \t]*(?:\|[ \t]*:?-+:?[ \t]*)*(?:\|[ \t]*)?$/;
const LONGEST_INTRODUCTION = 2000;
const LINES_IN_A_STEP = 128;
const LINE = /\r\n?|\n/;

/** A sentence or a heading, as stands around what is pasted from a chat. Data has more marks, or fewer spaces. */
function isProse(text: string): boolean {
  const isSentence = (line: string): boolean =>
    /^#+ /.test(line) || (!/^[\s"{[<-]|[\t|]|[,;]\S|^[\w-]+: /.test(line) && /^\S+ \S+ |[.:!?]$/.test(line));
  return text.split(LINE).every((line) => line.trim() === '' || isSentence(line.trimEnd()));
}

/** Empty lines in place of a text, so that messages count lines as the file does. */
const blanked = (text: string): string => '\n'.repeat(lineAt(text, text.length) - 1);

/** The content of the code block that a text consists of, with the language that its fence names. */
export function unfence(text: string): { text: string; language: string } | undefined {
  const start = text.slice(0, LONGEST_INTRODUCTION);
  if (!start.includes('```') && !start.includes('~~~')) return undefined;
  const fences = text.matchAll(FENCE);
  const [open, close, another] = fences;
  if (!open || open.index > LONGEST_INTRODUCTION || !isProse(text.slice(0, open.index))) return undefined;
  if (!close)
    throw new ValueError(
      `the Markdown fence on line ${lineAt(text, open.index)} is never closed. Is the text cut short?`,
    );
  if (another || !isProse(text.slice(close.index + close[0].length)))
    throw new ValueError(
      `more follows the Markdown fence on line ${lineAt(text, close.index)}. Send one block's content alone.`,
    );
  return {
    text: blanked(text.slice(0, open.index)) + text.slice(open.index + open[0].length, close.index),
    language: open[1] ?? '',
  };
}

/** The line of a Markdown table's header, counted from 0, or -1. */
function headerLine(text: string): number {
  const lines = text.slice(0, LONGEST_INTRODUCTION).split(LINE);
  const header = lines.findIndex((line) => line.includes('|'));
  const isTable = header !== -1 && RULE.test(lines[header + 1] ?? '') && isProse(lines.slice(0, header).join('\n'));
  return isTable ? header : -1;
}

export const isMarkdownTable = (text: string): boolean => headerLine(text) !== -1;

function csvLine(line: string): string {
  const cells = line
    .trim()
    .replace(/^\||(?<!\\)\|$/g, '')
    .split(/(?<!\\)\|/);
  const plain = (cell: string): string =>
    cell
      .trim()
      .replace(/^(\*\*|`)([^*`]+)\1$/, '$2')
      .replaceAll('\\|', '|');
  return cells.map((cell) => `"${plain(cell).replaceAll('"', '""')}"`).join('|');
}

/** A Markdown table as text parted by `|`, line for line. */
export function* markdownTableAsCsv(text: string): Steps<string> {
  const header = headerLine(text);
  const lines = text.split(LINE);
  yield;
  const end = lines.findLastIndex((line) => line.includes('|')) + 1;
  const second = lines.findIndex((line, index) => index > header + 1 && lines[index - 2] === '' && RULE.test(line));
  if (second !== -1) throw new ValueError(`line ${second} starts a second Markdown table. Send one at a time.`);
  // A line without a bar is still a row, up to the first blank line.
  const blank = lines.findIndex((line, index) => index >= end && line.trim() === '');
  const body = blank !== -1 && isProse(lines.slice(blank).join('\n')) ? lines.slice(0, blank) : lines;
  const runs: string[] = [];
  const written = (line: string, index: number): string =>
    index < header || index === header + 1 ? '' : csvLine(line);
  for (let start = 0; start < body.length; start += LINES_IN_A_STEP) {
    const run = body.slice(start, start + LINES_IN_A_STEP);
    runs.push(run.map((line, index) => written(line, start + index)).join('\n'));
    yield;
  }
  return runs.join('\n');
}
