// Each kind makes one large request. `reply` names the service's file that it needs, and `expects` what its answer holds.
import { blob, csv, lines, MOST_ROWS, multipart, protobufRows, rowsOf, soap, workbook, xml } from './files.mjs';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const MULTIPART_TYPE = 'multipart/form-data; boundary=edge';
const FIELDS = '{ id name price }';

function post(path, type, body, headers) {
  return { path, method: 'POST', headers: { 'content-type': type, ...headers }, body: Buffer.from(body) };
}
const graphql = (query, variables, headers) =>
  post('/graphql', JSON_TYPE, JSON.stringify({ query, variables }), headers);
// The first time, Apollo Server answers. A repeat goes straight to the executor.
const asking = (reply, query) => () => ({ ...graphql(query), reply, times: 2 });
const watching = (reply, query) => () => ({ ...graphql(query, {}, { accept: 'text/event-stream' }), reply });
const saving = (reply, accept) => () => ({ path: `/rows/${reply}`, headers: { accept }, reply });
const posting = (path, type, make, more) => () => ({ ...post(path, type, make()), ...more });
const counting = (type, make, count = MOST_ROWS) => posting('/count', type, make, { expects: String(count) });

const field = (name, file) => `Content-Disposition: form-data; name="${name}"${file ? `; filename="${file}"` : ''}`;
const json = () => JSON.stringify(rowsOf());
const ndjson = () => lines(rowsOf(), (row) => JSON.stringify(row), '\n');
const yaml = () => lines(rowsOf(16_000), (r) => `- id: ${r.id}\n  price: ${r.price}\n`);
const form = () => lines(rowsOf(24_000, 1200), (r) => `rows[${r.id}][id]=${r.id}&rows[${r.id}][name]=${r.name}`, '&');
const markdown = () => `|id|name|price|\n|-|-|-|\n${lines(rowsOf(), (r) => `| ${r.id} | ${r.name} | ${r.price} |\n`)}`;
const quoted = (quote) => () => csv(rowsOf().map((row) => ({ ...row, name: `"2${quote} ${row.name}"` })));
const badRows = () => csv(rowsOf().map((row) => ({ ...row, price: 'much' })));
const shortRows = () => csv(rowsOf(50_000));
const fields = () => multipart(rowsOf(9000).map(({ id }) => [field(`rows[${id}][id]`), String(id).padEnd(3000)]));
const variables = (id) => ({ inputs: rowsOf(70_000).map((row) => ({ id: id ?? row.id })) });
const COUNT = 'mutation ($inputs: [RowInput!]!) { count(inputs: $inputs) }';

export const STALLS = {
  json: counting(JSON_TYPE, json),
  ndjson: counting('application/x-ndjson', ndjson),
  xml: counting('application/xml', xml),
  soap: counting('text/xml', () => soap(xml())),
  csv: counting('text/csv', csv),
  'csv-1252': counting('text/csv', () => Buffer.from(csv(), 'latin1')),
  'csv-quotes': counting('text/csv', quoted('""')),
  'csv-backslashes': counting('text/csv', quoted('\\"')),
  markdown: counting('text/markdown', markdown),
  xlsx: counting('application/octet-stream', workbook),
  yaml: counting('application/yaml', yaml, 16_000),
  form: posting('/form', FORM_TYPE, form),
  'multipart-fields': posting('/form', MULTIPART_TYPE, fields),
  'multipart-file': posting('/file', MULTIPART_TYPE, () => multipart([[field('file', 'scan.pdf'), blob(31)]])),
  protobuf: posting('/protobuf', 'application/x-protobuf', protobufRows),
  'one-cell': counting('text/csv', () => `id,name\n1,"${'A cell. '.repeat(3_900_000)}"\n`, 1),
  'bad-rows': posting('/count', 'text/csv', badRows, { expects: 'much', status: 422 }),
  validate: posting('/validated', JSON_TYPE, json),
  each: posting('/each', 'text/csv', shortRows),
  idempotent: () => ({ ...post('/echo', 'text/csv', csv(), { 'idempotency-key': 'k' }), times: 2 }),
  job: posting('/later', 'text/csv', csv, { status: 202, isJob: true }),
  variables: () => graphql(COUNT, variables()),
  'bad-variables': () => ({ ...graphql(COUNT, variables(true)), expects: 'errors', status: 400 }),
  'send-json': posting('/send/json', JSON_TYPE, json),
  'send-xml': posting('/send/xml', JSON_TYPE, json),
  'send-form': posting('/send/form', JSON_TYPE, json),
  'send-each': posting('/send/each', JSON_TYPE, json),
  'send-graph': posting('/send/graph', JSON_TYPE, json),
  'send-target': posting('/send/target', JSON_TYPE, json),
  'send-grpc': posting('/send/grpc', JSON_TYPE, json),
  'send-sql': posting('/send/sql', JSON_TYPE, json),
  'send-sql-json': posting('/send/sql-json', JSON_TYPE, json),
  collected: posting('/collected', JSON_TYPE, json, { status: 204 }),
  publish: asking('json', 'mutation { announce { id } }'),
  'reply-batch': asking('owned', `{ owners { rows ${FIELDS} } }`),
  'reply-json': asking('json', `{ rows(format: "json") ${FIELDS} }`),
  'reply-xml': saving('xml', 'text/csv'),
  'reply-csv': saving('csv', 'application/xml'),
  'reply-xlsx': saving('xlsx', JSON_TYPE),
  'reply-mtom': asking('mtom', `{ scanned { rows ${FIELDS} scan } }`),
  'reply-bytes': asking('pdf', '{ pdf }'),
  'reply-times': asking('times', '{ times }'),
  'reply-keyed': asking('keyed', `{ keyed ${FIELDS} }`),
  'reply-text': asking('text', '{ text }'),
  'reply-wrapped': asking('wrapped', `{ wrapped ${FIELDS} }`),
  'reply-untyped': asking('json', '{ untyped }'),
  'reply-misfits': () => ({ ...asking('misfits', `{ rows(format: "misfits") ${FIELDS} }`)(), expects: 'errors' }),
  'reply-resolver': asking('json', `{ byCode ${FIELDS} }`),
  'reply-events': watching('json', `subscription { batch ${FIELDS} }`),
  'reply-sql': asking(undefined, `{ fromSql ${FIELDS} }`),
  'reply-sql-json': asking(undefined, `{ fromSqlJson { rows ${FIELDS} } }`),
  'reply-sql-array': asking(undefined, '{ fromSqlArray { ids } }'),
  'reply-grpc': asking(undefined, `{ fromGrpc ${FIELDS} }`),
  'reply-grpc-events': watching(undefined, `subscription { watch ${FIELDS} }`),
  'reply-graph': asking('graph', `{ fromGraph ${FIELDS} }`),
};
