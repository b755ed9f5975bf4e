import { expect, test } from 'vitest';
import { serveProject } from '../support/command.js';
import { demoOperation, shopFolder } from './shop.js';

const startMocked = () => serveProject(shopFolder, { args: ['serve', '--mock'] });

test("the demo's operations run on mocks", async () => {
  const { data } = await startMocked();
  const { user } = await data(demoOperation('dashboard'));
  expect(user.wishlist).toMatchObject([{ name: expect.stringMatching(/^Sample product/) }]);
  expect((await data(demoOperation('product-page'))).product.id).toBe('P001');
});

test('an order is placed on mocks, and an empty one is still refused', async () => {
  const { data, graphql } = await startMocked();
  const order = (lines) => `mutation { createOrder(input: { customerId: 2, lines: ${lines} }) {
    customer { id } lines { quantity product { id } } } }`;
  expect(await data(order('[{ productId: "P001", quantity: 3 }]'))).toEqual({
    createOrder: { customer: { id: '2' }, lines: [{ quantity: 3, product: { id: 'P001' } }] },
  });
  expect((await graphql(order('[]'))).errors[0].message).toBe('An order needs at least one line.');
});
