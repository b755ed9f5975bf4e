import { expect, test } from 'vitest';
import { errorCodes } from '../support/client.js';
import { startShop } from './shop.js';

const createUser = 'mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }';
const updateProduct = `mutation ($id: ID!, $input: UpdateProductInput!) {
  updateProduct(id: $id, input: $input) { name description price discontinued }
}`;
const createOrder = `mutation ($input: CreateOrderInput!) {
  createOrder(input: $input) { id status total customer { id } lines { quantity unitPrice product { id } } }
}`;

test('a new user can be read back, and their address cannot be registered again', async () => {
  const { data, graphql } = await startShop();
  const input = { firstName: 'Zoë', lastName: 'Sample & Co', email: 'new@example.com', newsletter: true };
  const { id } = (await data(createUser, { input })).createUser;
  const { user } = await data(`{ user(id: ${id}) {
    firstName lastName email newsletter totalSpent orders { id } wishlist { id } notifications { id }
  } }`);
  expect(user).toEqual({ ...input, totalSpent: '0.00', orders: [], wishlist: [], notifications: [] });

  const again = await graphql(createUser, { input });
  expect(errorCodes(again)).toEqual(['CONFLICT']);
  expect(again.errors[0].message).toContain('already registered');
});

test('an update changes the fields it gives and no others, and lasts', async () => {
  const { data } = await startShop();
  const first = await data(updateProduct, { id: 'P001', input: { price: '19.9' } });
  const description = 'Sample product 1: copper kettle.';
  expect(first.updateProduct).toEqual({ name: 'Copper Kettle', description, price: '19.90', discontinued: false });

  await data(updateProduct, { id: 'P001', input: { description: null, discontinued: true } });
  const { product } = await data('{ product(id: "P001") { name description price discontinued } }');
  expect(product).toEqual({ name: 'Copper Kettle', description: null, price: '19.90', discontinued: true });
});

test('a refused update says why and changes nothing', async () => {
  const { data, graphql } = await startShop();
  expect(errorCodes(await graphql(updateProduct, { id: 'P999', input: { name: 'A' } }))).toEqual(['NOT_FOUND']);
  const refused = await graphql(updateProduct, { id: 'P001', input: { name: 'A', price: '-1' } });
  expect(errorCodes(refused)).toEqual(['BAD_USER_INPUT']);
  expect(refused.errors[0].message).toContain('A price is from 0');
  expect(await data('{ product(id: "P001") { name } }')).toEqual({ product: { name: 'Copper Kettle' } });
});

test("an order takes the catalog's prices, and keeps them when the catalog changes", async () => {
  const { data } = await startShop();
  const input = { customerId: '6', lines: [{ productId: 'P001', quantity: 2 }, { productId: 'P002' }] };
  const { id, ...order } = (await data(createOrder, { input })).createOrder;
  expect(order).toEqual({
    status: 'PLACED',
    total: '84.40',
    customer: { id: '6' },
    lines: [
      { quantity: 2, unitPrice: '22.35', product: { id: 'P001' } },
      { quantity: 1, unitPrice: '39.70', product: { id: 'P002' } },
    ],
  });

  await data(updateProduct, { id: 'P001', input: { price: '1.00' } });
  expect(await data(`{ user(id: 6) { totalSpent orders { id } } order(id: ${id}) { total } }`)).toEqual({
    user: { totalSpent: '84.40', orders: [{ id }] },
    order: { total: '84.40' },
  });
});

test('an order that cannot be filled names the cause and never reaches the orders service', async () => {
  const { graphql, services } = await startShop();
  const good = { productId: 'P001' };
  const cases = [
    ['999', [good], 'no customer "999"'],
    ['7', [good], 'closed'],
    ['1', [], 'at least one line'],
    ['1', [good, { productId: 'P999' }], 'no product "P999"'],
    ['1', [{ productId: 'P020' }], 'discontinued'],
    ['1', [{ ...good, quantity: 0 }], 'quantity'],
  ];
  for (const [customerId, lines, cause] of cases) {
    const result = await graphql(createOrder, { input: { customerId, lines } });
    expect(errorCodes(result), cause).toEqual(['BAD_USER_INPUT']);
    expect(result.errors[0].message).toContain(cause);
  }
  expect(services.calls.orders).toBe(0);
});

test('stock is set over SOAP and lasts, and a Fault is an error that changes nothing', async () => {
  const { data, graphql } = await startShop();
  const setStock =
    'mutation ($id: ID!, $n: Int!) { setStock(productId: $id, quantity: $n) { quantity product { id stock { quantity } } } }';
  expect((await data(setStock, { id: 'P001', n: 0 })).setStock).toEqual({
    quantity: 0,
    product: { id: 'P001', stock: { quantity: 0 } },
  });
  const unknown = await graphql(setStock, { id: '<P&1>', n: 3 });
  expect(errorCodes(unknown)).toEqual(['UPSTREAM_ERROR']);
  expect(unknown.errors[0].extensions.source).toBe('inventory');
  expect(errorCodes(await graphql(setStock, { id: 'P001', n: -1 }))).toEqual(['BAD_USER_INPUT']);
  expect((await data('{ products(limit: 2) { stock { quantity } } }')).products).toEqual([
    { stock: { quantity: 0 } },
    { stock: { quantity: 14 } },
  ]);
});
