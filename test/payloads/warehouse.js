import { startGateway } from '../support/gateway.js';

export const schema = `
  type Query {
    item(sku: ID!): Item
    items(tags: [String!], first: Int): [Item!]!
    echo(value: JSON): JSON
  }
  type Mutation {
    setStock(sku: ID!, quantity: Int! @constraint(min: 0)): Item
    addProduct(input: ProductInput!): Boolean
    placeOrder(input: OrderInput!): Order
    note(text: String): String
  }
  type Item { sku: ID!, name: String, quantity: Int, shelf: Shelf, broken: String }
  type Shelf { aisle: Int, label: String }
  type Order { id: ID! }
  input ProductInput { sku: ID!, name: String, price: Decimal, weight: Float, count: Int, since: Date, seenAt: DateTime, active: Boolean }
  input OrderInput { email: EmailAddress!, gift: Boolean, lines: [LineInput!]! }
  input LineInput { sku: ID!, quantity: Int! }`;

export const SET_STOCK = '{ setStock(sku: $sku, quantity: $quantity) { quantity } }';
export const stockRoute = (args) => `mutation Stock($sku: ID!, $quantity: Int!) @route(${args}) ${SET_STOCK}`;
export const noteRoute = (args, name = 'Note') =>
  `mutation ${name}($text: String) @route(${args}) { note(text: $text) }`;

const item = (sku) => ({ sku, name: 'Bolt', quantity: 7, shelf: { aisle: 3, label: 'C' } });

/** A gateway with these routes. `writes` holds the arguments of each mutation that has run. */
export async function startWarehouse(routes, { onWrite, ...parts } = {}) {
  const writes = [];
  const write = (result) => async (_, args, context) => {
    if (args.sku === 'locked') await context.sources.api.post('/locked');
    writes.push(args);
    await onWrite?.(args, context);
    return result(args);
  };
  const resolvers = {
    Query: {
      item: (_, { sku }) => (sku === 'none' ? null : item(sku)),
      items: (_, { tags = [] }) => tags.map(item),
      echo: (_, { value }) => value,
    },
    Mutation: {
      setStock: write((args) => args),
      addProduct: write(() => true),
      placeOrder: write(() => ({ id: writes.length })),
      note: write(({ text }) => text),
    },
    Item: {
      broken() {
        throw new Error('a secret');
      },
    },
  };
  const gateway = await startGateway({ schema, resolvers, routes, ...parts });
  const post = (path, body, type, headers) =>
    gateway.send('POST', path, body, { ...(type && { 'content-type': type }), ...headers });
  return { ...gateway, writes, post, get: (path, headers) => gateway.send('GET', path, undefined, headers) };
}
