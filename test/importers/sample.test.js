import { expect, test } from 'vitest';
import { respond } from '../support/service.js';
import { importAndServe } from './imported.js';

const JSON_ROWS = `{"data":[{"user_id":1,"price":10,"seen":"2024-03-01 10:00:00","big":9007199254740993,"tags":["a"],"nick":null,"vip":"Y"},
  {"user_id":2,"price":12,"seen":"2024-03-02 10:00:00","big":1,"tags":[],"nick":"n","vip":"N","born":"03/04/2024"}]}`;
const CSV = 'Order ID;Zip;Total;Placed;Qty\r\n1;01234;12,50;25/12/2024;1\r\n2;99999;1.234,56;03/04/2024;\r\n';
const XML = '<shop><orders><order id="1"><sum unit="EUR">9.5</sum><paid>true</paid></order></orders></shop>';

test.each([
  [
    'rows.json',
    JSON_ROWS,
    'userId: ID! price: Float! seen: DateTime! big: BigInt! tags: [String!]! nick: String vip: Boolean! born: String',
    '{ api { big vip } }',
    [
      { big: '9007199254740993', vip: true },
      { big: '1', vip: false },
    ],
  ],
  [
    'rows.csv',
    CSV,
    'orderId: ID! zip: String! total: Float! placed: Date! @from(format: "dd/MM/yyyy") qty: Int',
    '{ api { total placed } }',
    [
      { total: 12.5, placed: '2024-12-25' },
      { total: 1234.56, placed: '2024-04-03' },
    ],
  ],
  [
    'rows.xml',
    XML,
    'id: ID! sum: ApiOrderSum paid: Boolean',
    '{ api { orders { sum { value } } } }',
    { orders: [{ sum: { value: 9.5 } }] },
  ],
])('%s gives types that read it back', async (name, sample, fields, query, expected) => {
  const { data, sdl } = await importAndServe({ [name]: sample }, () =>
    respond(200, sample, { 'content-type': `text/${name.slice(5)}` }),
  );
  expect(sdl.replace(/\s+/g, ' ')).toContain(`{ ${fields} }`);
  expect(await data(query)).toEqual({ api: expected });
});
