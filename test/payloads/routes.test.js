import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { writeProject } from '../support/command.js';
import { respond } from '../support/service.js';
import { noteRoute, startWarehouse, stockRoute } from './warehouse.js';

const FORM = 'application/x-www-form-urlencoded';
const orderRoute = (args = '') =>
  `mutation Order($input: OrderInput!) @route(post: "/orders" ${args}) { placeOrder(input: $input) { id } }`;
const places = ({ json }) => json.errors.map(({ row, path }) => (row ? [row, path] : path));

function multipart(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  return form;
}

describe('variables', () => {
  const order = { email: 'a@example.com', gift: true, lines: [{ sku: '007', quantity: 2 }] };
  const xml =
    '<Email>a@example.com</Email><Gift>yes</Gift><Lines><Line sku="007"><Quantity>2</Quantity></Line></Lines>';
  const pairs = { email: 'a@example.com', gift: 'on', 'lines[0][sku]': '007', 'lines[0].quantity': '2' };

  test.each([
    ['JSON', JSON.stringify({ ...order, unknown: 1 }), 'application/json'],
    ['JSON under the variable’s name', JSON.stringify({ input: order }), 'application/json'],
    ['JSON that curl labelled a form', JSON.stringify(order), FORM],
    ['XML', `<Order>${xml}</Order>`, 'application/xml'],
    [
      'SOAP',
      `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><Order>${xml}</Order></s:Body></s:Envelope>`,
      'text/xml',
    ],
    ['a form', String(new URLSearchParams(pairs)), FORM],
    ['a multipart form', multipart(pairs), undefined],
    ['YAML', 'email: a@example.com\ngift: yes\nlines:\n  - { sku: 007, quantity: 2 }', 'application/yaml'],
    ['gzipped JSON', gzipSync(JSON.stringify(order)), 'application/json', { 'content-encoding': 'gzip' }],
  ])('%s fills the sole input object', async (_, body, type, headers) => {
    const { post, writes } = await startWarehouse(orderRoute('status: 201'));
    expect((await post('/orders', body, type, headers)).status).toBe(201);
    expect(writes).toEqual([{ input: order }]);
  });

  const legacy = orderRoute(`variables: { input: {
    _from: "{body}", email: "{body.customer_info.email_address}", gift: "{headers.x-gift}"
    lines: { _each: "{body.items_ordered}", _from: "{item}", sku: "{item.product_code}" } } }`);

  test('a mapping flattens, renames and reads headers', async () => {
    const { post, writes } = await startWarehouse(legacy);
    const body = {
      customer_info: { email_address: 'a@example.com' },
      items_ordered: [{ product_code: '007', Quantity: '2' }],
    };
    expect((await post('/orders', body, undefined, { 'x-gift': '1' })).json).toEqual({ id: '1' });
    expect(writes).toEqual([{ input: order }]);
  });

  test('every problem is listed in the sender’s own spelling, and nothing runs', async () => {
    const { post, writes } = await startWarehouse(legacy);
    const reply = await post('/orders', {
      CustomerInfo: { EmailAddress: 'no' },
      ItemsOrdered: [{ product_code: 1, QUANTITY: 1.5 }, { quantity: 1 }],
    });
    expect([reply.status, reply.headers.get('content-type'), writes]).toEqual([422, 'application/problem+json', []]);
    expect(places(reply)).toEqual([
      'CustomerInfo.EmailAddress',
      'ItemsOrdered[0].QUANTITY',
      'ItemsOrdered[1].product_code',
    ]);
  });

  test('a name is sought in the path, then the query, then the body', async () => {
    const { post, writes } = await startWarehouse(stockRoute('post: "/stock/{sku}"'));
    await post('/stock/a%2Fb?sku=q&quantity=2', { sku: 'b', quantity: 3 });
    await post('/stock/é/?quantity=', { quantity: 3 });
    expect(writes).toEqual([
      { sku: 'a/b', quantity: 2 },
      { sku: 'é', quantity: 3 },
    ]);
  });

  test('a value is never read as GraphQL or as a placeholder', async () => {
    const { post, writes } = await startWarehouse(noteRoute('post: "/n", variables: { text: "> {body.a}" }'));
    const a = '") setStock(sku: 1, quantity: 0) { sku } # {headers.host}';
    await post('/n', { a });
    expect(writes).toEqual([{ text: `> ${a}` }]);
  });

  test('a long number keeps every digit', async () => {
    const { post, writes } = await startWarehouse(stockRoute('post: "/stock"'));
    await post('/stock', '{"sku":820982911946154508,"quantity":1}', 'application/json');
    expect(writes[0].sku).toBe('820982911946154508');
  });
});

describe('requests', () => {
  test('text in a path wins over a parameter, and a wrong method is told the right ones', async () => {
    const { get, send } = await startWarehouse(`
      query One($sku: ID!) @route(get: "/items/{sku}") { item(sku: $sku) { sku } }
      query New @route(get: "/items/new") { echo(value: "form") }`);
    expect([(await get('/items/new')).json, (await get('/items/a')).json]).toEqual(['form', { sku: 'a' }]);
    const refused = await send('DELETE', '/items/a');
    expect([refused.status, refused.headers.get('allow')]).toEqual([405, expect.stringContaining('GET')]);
    expect([(await get('/items/none')).status, (await get('/items/%ff')).status]).toEqual([404, 400]);
  });

  test.each([
    [400, '{"sku":\n}', 'application/json', /line 2, column 1/],
    [400, '<!DOCTYPE a><a/>', 'text/xml', /DOCTYPE/],
    [400, '[[[[[[1]]]]]]', 'application/json', /nested more than 5/],
    [400, 'sku=a\nquantity=1', FORM, /a form is one line/],
    [413, 'x'.repeat(101), 'application/json', /payloadBytes/],
    [415, 'x', 'image/png', /cannot be image\/png/],
    [415, 'PK\x03\x04', 'text/csv', /Save the sheet as CSV/],
    [422, '', 'application/json', /2 problems/],
  ])('%i answers %j', async (status, body, type, detail) => {
    const { post } = await startWarehouse(stockRoute('post: "/stock"'), {
      config: { limits: { payloadBytes: 100, nesting: 5 } },
    });
    expect((await post('/stock', body, type)).json).toMatchObject({ status, detail: expect.stringMatching(detail) });
  });

  test('a route obeys the cost limit, with its variables', async () => {
    const routes = 'query All($first: Int) @route(get: "/items") { items(first: $first) { sku } }';
    const { get } = await startWarehouse(routes, { config: { limits: { cost: 50 } } });
    expect((await get('/items?first=50')).json).toEqual([]);
    expect((await get('/items?first=51')).json).toMatchObject({ status: 400, code: 'QUERY_TOO_COSTLY' });
  });
});

describe('when', () => {
  const routes = [
    ['V2', '{ value: "{headers.x-version}", equals: ["2", "3"] }'],
    ['Paid', '{ value: "{body.type}", equals: "paid" }, { value: "{body.live}", equals: "true" }'],
    ['Coupon', '{ value: "{body.coupon}" }'],
  ]
    .map(([name, when]) => noteRoute(`post: "/e", when: [${when}], variables: { text: "${name}" }`, name))
    .join('\n');

  test.each([
    ['a header, before a later route', { coupon: 'x' }, undefined, { 'x-version': '3' }, 'V2'],
    ['all of its conditions', { type: 'paid', live: true }, undefined, {}, 'Paid'],
    ['a field that is present, even as 0', { type: 'paid', live: false, coupon: 0 }, undefined, {}, 'Coupon'],
    ['an XML attribute', '<e type="paid"><live>true</live></e>', 'text/xml', {}, 'Paid'],
    ['the only row of a table', 'Type,Live\npaid,true', 'text/csv', {}, 'Paid'],
  ])('chooses by %s', async (_, body, type, headers, chosen) => {
    expect((await (await startWarehouse(routes)).post('/e', body, type, headers)).json).toBe(chosen);
  });

  test('null and a blank form field are not present, so nothing takes them', async () => {
    const { post, writes } = await startWarehouse(routes);
    expect([
      (await post('/e', { coupon: null })).status,
      (await post('/e', 'coupon=&a=1', FORM)).status,
      writes,
    ]).toEqual([422, 422, []]);
  });
});

describe('each', () => {
  const routes = stockRoute('post: "/stock", each: "{body}"');
  const rows = [
    { sku: 'a', quantity: 1 },
    { sku: 'b', quantity: 0 },
  ];

  test.each([
    ['text/csv', 'SKU,Quantity\na,1\nb,0'],
    ['application/json', JSON.stringify(rows)],
    ['application/x-ndjson', rows.map((row) => JSON.stringify(row)).join('\n')],
    ['application/xml', '<rows><row sku="a" quantity="1"/><row sku="b" quantity="0"/></rows>'],
    ['application/yaml', 'sku: a\nquantity: 1\n---\nsku: b\nquantity: 0'],
  ])('runs the rows of %s in order', async (type, body) => {
    const { post, writes } = await startWarehouse(routes);
    expect((await post('/stock', body, type)).json).toEqual({
      succeeded: 2,
      failed: 0,
      results: [
        { row: 1, data: { quantity: 1 } },
        { row: 2, data: { quantity: 0 } },
      ],
    });
    expect(writes).toEqual(rows);
  });

  test('reads a file from a browser’s form, beside the form’s other fields', async () => {
    const { post, writes } = await startWarehouse(stockRoute('post: "/stock", each: "{body.file}"'));
    await post(
      '/stock',
      multipart({ quantity: '5', file: new File(['sku\na\nb\n'], 'stock.csv', { type: 'application/vnd.ms-excel' }) }),
    );
    expect(writes).toEqual([
      { sku: 'a', quantity: 5 },
      { sku: 'b', quantity: 5 },
    ]);
  });

  test('one bad row stops all, and each problem has its row and column', async () => {
    const { post, writes } = await startWarehouse(routes);
    const reply = await post('/stock', 'SKU,Quantity\na,1\n,x\nc,-1', 'text/csv');
    expect([reply.status, writes, places(reply)]).toEqual([
      422,
      [],
      [
        [2, 'SKU'],
        [2, 'Quantity'],
        [3, 'Quantity'],
      ],
    ]);
  });

  test.each([
    [207, ['locked', 'a'], 1],
    [409, ['locked', 'locked'], 0],
  ])('answers %i when the rows %j meet a conflict', async (status, skus, succeeded) => {
    const { post } = await startWarehouse(routes, { service: () => respond(409) });
    const reply = await post(
      '/stock',
      skus.map((sku) => ({ sku, quantity: 1 })),
    );
    expect([reply.status, reply.json.succeeded]).toEqual([status, succeeded]);
    expect(reply.json.results[0]).toMatchObject({ row: 1, error: { code: 'CONFLICT', status: 409 } });
  });

  test('a table that lost its line breaks is refused, and a bare header is not', async () => {
    const { post } = await startWarehouse(routes);
    const { status, json } = await post('/stock', 'sku,quantitya,1b,2', 'text/csv');
    expect([status, json.detail]).toEqual([400, expect.stringContaining('--data-binary')]);
    expect((await post('/stock', 'sku,quantity', 'text/csv')).status).toBe(200);
  });

  test('the one file of a form holds the rows, unless the form is itself a row', async () => {
    const { url, writes } = await startWarehouse(routes);
    for (const fields of [{ submit: 'Go' }, { sku: 'own', quantity: '3' }]) {
      const body = new FormData();
      body.set('upload', new File(['SKU,Quantity\na,1\nb,2'], 'stock.csv'));
      for (const [name, value] of Object.entries(fields)) body.set(name, value);
      await fetch(`${url}/stock`, { method: 'POST', body });
    }
    expect(writes.map(({ sku }) => sku)).toEqual(['a', 'b', 'own']);
  });

  test('a table with no rows is a success', async () => {
    const { post } = await startWarehouse(routes);
    expect((await post('/stock', 'sku,quantity\n', 'text/csv')).json).toEqual({ succeeded: 0, failed: 0, results: [] });
  });
});

describe('fields', () => {
  const routes = `query One @route(get: "/item", fields: "{query.fields}") { item(sku: "a") { sku ...More } }
    fragment More on Item { name shelf { aisle label } }`;

  test.each([
    ['', { sku: 'a', name: 'Bolt', shelf: { aisle: 3, label: 'C' } }],
    ['NAME, shelf.aisle', { name: 'Bolt', shelf: { aisle: 3 } }],
    ['shelf.label,shelf', { shelf: { aisle: 3, label: 'C' } }],
  ])('%j narrows the reply', async (list, reply) => {
    expect((await (await startWarehouse(routes)).get(`/item?fields=${list}`)).json).toEqual(reply);
  });

  test('cannot add a field that the operation does not select', async () => {
    const { json } = await (await startWarehouse(routes)).get('/item?fields=quantity,nme');
    expect(json.errors).toEqual([
      { path: 'query.fields', message: expect.stringContaining('"quantity" is not a field of this reply.') },
      { path: 'query.fields', message: expect.stringContaining('Did you mean "name"?') },
    ]);
  });
});

describe('validate', () => {
  const row = {
    type: 'object',
    required: ['sku'],
    additionalProperties: false,
    properties: { sku: { type: 'string' }, quantity: { type: 'integer', maximum: 9 } },
  };
  const start = (rules, args = '') =>
    startWarehouse(stockRoute(`post: "/stock", validate: "rules.json" ${args}`), {
      dir: writeProject({ 'rules.json': JSON.stringify(rules) }),
    });

  test('adds its problems to the conversion’s, and lists each place once', async () => {
    const { post, writes } = await start(row);
    expect((await post('/stock', { quantity: 10, extra: 1 })).json.errors).toEqual([
      { path: 'sku', message: 'is required.' },
      { path: 'extra', message: 'is not allowed.' },
      { path: 'quantity', message: 'must be <= 9.' },
    ]);
    expect(writes).toEqual([]);
  });

  test.each([
    [422, '{"sku":"a","quantity":"5"}', 'application/json'],
    [200, 'sku=a&quantity=5', FORM],
    [200, 'sku,quantity\na,5', 'text/csv'],
  ])('text is a number only where a format has nothing else: %i for %j', async (status, body, type) => {
    expect((await (await start(row)).post('/stock', body, type)).status).toBe(status);
  });

  test('names the row wherever the list is', async () => {
    const { post } = await start({ properties: { rows: { items: row } } }, 'each: "{body.rows}"');
    expect(places(await post('/stock', { rows: [{ sku: 'a', quantity: 1 }, { quantity: 10 }] }))).toEqual([
      [2, 'rows[1].sku'],
      [2, 'rows[1].quantity'],
    ]);
  });
});

test.each([
  ['query A @route(get: "/a") { itme { sku } }', /Did you mean "item"/],
  ['query A { echo }', /has no @route/],
  ['query A @route(get: "/a", post: "/a") { echo }', /one of/],
  ['query A @route(get: "/a/:id") { echo }', /"\/a\/\{id\}"/],
  ['query A @route(get: "/graphql") { echo }', /Trestle's own/],
  ['query A @route(get: "/a", status: 404) { echo }', /200 to 299/],
  [noteRoute('post: "/a", variables: { txt: "{body.a}" }'), /Did you mean "text"/],
  [noteRoute('post: "/a/{id}", variables: { text: "{path.idd}" }'), /no parameter "idd"/],
  [noteRoute('post: "/a", variables: { text: "{item.a}" }'), /item/],
  [noteRoute('post: "/a", variables: { text: "{body.a | shout}" }'), /shout/],
  [noteRoute('post: "/a", each: "rows"'), /"\{body.rows\}"/],
  [noteRoute('post: "/a", verify: "nobody"'), /no webhook named "nobody"/],
  [noteRoute('post: "/a", scopes: ["admin"]'), /scopes needs verify/],
  [noteRoute('post: "/a", target: "api"'), /needs graphql: true/],
  [noteRoute('post: "/a", validate: "missing.json"'), /missing.json cannot be read/],
  [noteRoute('post: "/a", reading: { dateFormat: "DD/MM/YYYY" }'), /Did you mean "dd\/MM\/yyyy"/],
  [noteRoute('post: "/a/{x}"') + noteRoute('post: "/a/{y}"', 'Second'), /Second: can never run/],
  [orderRoute('variables: { input: { email: "{body.a}" } }'), /requires "lines"/],
  [stockRoute('post: "/a", variables: { quantity: "many" }'), /"many" is not a whole number/],
])('%s is a mistake at start', async (routes, message) => {
  await expect(startWarehouse(routes)).rejects.toThrow(message);
});
