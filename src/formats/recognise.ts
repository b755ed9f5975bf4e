export type TextFormat = 'json' | 'ndjson' | 'xml' | 'form' | 'csv' | 'yaml' | 'html' | 'text';

const LABELS: [RegExp, TextFormat][] = [
  [/[/+](?:x-)?(?:ndjson|jsonl|jsonlines|json-lines)$/, 'ndjson'],
  [/[/+](?:x-)?json$/, 'json'],
  [/^text\/html$|\/xhtml\+xml$/, 'html'],
  [/[/+]xml$/, 'xml'],
  [/\/x-www-form-urlencoded$/, 'form'],
  // Browsers on Windows label a .csv file as an Excel one.
  [/\/(?:x-)?(?:csv|tsv|comma-separated-values|tab-separated-values|vnd\.ms-excel)$/, 'csv'],
  [/[/+](?:x-)?ya?ml$/, 'yaml'],
  [/^text\/plain$/, 'text'],
];

export function formatOfMediaType(essence: string): TextFormat | undefined {
  return essence === 'application/json' ? 'json' : LABELS.find(([pattern]) => pattern.test(essence))?.[1];
}

const PAGE = /^(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head)[\s>]/i;
const HTML_TAG = /<\/?(?:body|h[1-6]|p|br|hr|div|span|b|a|pre|font|center|script|meta|table)[\s/>]/i;
const FORM = /^[\w.[\]%+-]+=[^\s&=]*(?:&[\w.[\]%+-]+=[^\s&]*)*&?$/;

function isHtml(start: string, labelled: TextFormat | undefined): boolean {
  if (PAGE.test(start)) return true;
  if (labelled !== 'html' || start.startsWith('<?xml')) return false;
  const tag = start.search(HTML_TAG);
  return start.startsWith('<') ? tag === 0 || start.startsWith('<title') : tag !== -1;
}

/** A header of short names, over a line with at least as many cells. */
function looksLikeTable(start: string): boolean {
  const [header = '', row = ''] = start.split(/[\r\n]+/, 2);
  return (
    /^sep=.$/i.test(header) ||
    [',', ';', '\t'].some((delimiter) => {
      const names = header.split(delimiter);
      return (
        names.length > 1 &&
        names.every((name) => /^\s?"?[\p{L}_#][\p{L}\d_#./() -]{0,39}"?$/u.test(name)) &&
        row.split(delimiter).length >= names.length
      );
    })
  );
}

/** The format that a text's first characters show, if they show one. */
export function recogniseFormat(text: string, labelled: TextFormat | undefined): TextFormat | undefined {
  const first = text.charCodeAt(0);
  if ((first === 0x7b || first === 0x5b) && labelled === 'json') return 'json';
  const start = text.trimStart().slice(0, 2000);
  if (/^[{[]/.test(start))
    return labelled === 'ndjson' || (labelled !== 'json' && /^\{.*\}\s*\n\s*\{/.test(start)) ? 'ndjson' : 'json';
  if (isHtml(start, labelled)) return 'html';
  if (start.startsWith('<')) return 'xml';
  if (looksLikeTable(start)) return 'csv';
  return FORM.test(start.trimEnd()) && !/^[^=]*=$/.test(start.trimEnd()) ? 'form' : undefined;
}
