import { expect, test } from 'vitest';
import { errorCodes } from '../support/client.js';
import { demoOperation, startShop } from './shop.js';

const dashboard = demoOperation('dashboard');
const cents = (amount) => Math.round(Number(amount) * 100);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

test('the dashboard needs no variables and merges all five services', async () => {
  const { user } = await (await startShop()).data(dashboard);
  expect(user).toMatchObject({
    id: '1',
    fullName: 'Customer No. 1',
    email: 'customer1@example.com',
    memberSince: '2024-01-01T09:30:00.000Z',
  });
  expect(user.orders.map((order) => order.status)).toEqual(['PLACED', 'PAID', 'SHIPPED', 'CANCELLED', 'DELIVERED']);
  expect(user.orders[0]).toEqual({
    id: '1030',
    status: 'PLACED',
    placedAt: '2024-08-28T09:30:00.000Z',
    total: '86.20',
    lines: [
      {
        quantity: 2,
        unitPrice: '43.10',
        product: { id: 'P046', name: 'Copper Bench', stock: { quantity: 22 }, category: { name: 'Garden' } },
      },
    ],
  });
  expect(user.wishlist.map((product) => product.id)).toEqual(['P018', 'P035', 'P052']);
  expect(user.notifications).toEqual([
    { kind: 'ORDER_UPDATE', text: 'Sample notification 1 for customer 1.', sentAt: '2024-10-05T09:30:00.000Z' },
    { kind: 'PRICE_DROP', text: 'Sample notification 2 for customer 1.', sentAt: '2024-10-04T09:30:00.000Z' },
  ]);
});

test.each([0, 20])('the dashboard makes as many calls for 25 orders as for 5, at %i ms a call', async (latencyMs) => {
  const { data, services } = await startShop({ latencyMs });
  const counts = [];
  // Each size runs several times, since an operation that repeats is compiled.
  for (const orders of [5, 25, 5, 25, 5, 25]) {
    services.resetCalls();
    const { user } = await data(dashboard, { orders });
    expect(user.orders).toHaveLength(orders);
    expect(user.orders.flatMap((order) => order.lines).every((line) => line.product.category.name)).toBe(true);
    counts.push({ ...services.calls });
  }
  expect(counts[0]).toMatchObject({ users: 1, orders: 2, notifications: 1, inventory: 1 });
  for (const count of counts) expect(count).toEqual(counts[0]);
});

test('the dashboard asks the catalog once each for the wishlist, the ordered products and their categories', async () => {
  const { data, services } = await startShop();
  // P018 is both in the wishlist and in an order, so it is already loaded when the other ordered products are not.
  await data(dashboard);
  expect(services.calls.catalog).toBe(3);
});

test('the total spent covers every order but the cancelled ones, in one call for all customers', async () => {
  const { data, services } = await startShop();
  const { user } = await data('{ user(id: 1) { orders(limit: 100) { status total } } }');
  const kept = user.orders.filter((order) => order.status !== 'CANCELLED');
  expect([user.orders.length, kept.length]).toEqual([30, 27]);

  services.resetCalls();
  const { regular, idle } = await data('{ regular: user(id: 1) { totalSpent } idle: user(id: 6) { totalSpent } }');
  expect(cents(regular.totalSpent)).toBe(sum(kept.map((order) => cents(order.total))));
  expect(idle.totalSpent).toBe('0.00');
  expect(services.calls.orders).toBe(1);
});

test('the product page matches reviews to authors who arrive out of order', async () => {
  const { data, services } = await startShop();
  const { product } = await data(demoOperation('product-page'));
  expect(product).toMatchObject({ name: 'Copper Kettle', price: '22.35', discontinued: false });
  expect(product.category).toEqual({ name: 'Kitchen' });
  expect(product.reviews.map(({ stars, postedOn, author }) => [stars, postedOn, author.fullName])).toEqual([
    [3, '2024-03-02', 'Customer No. 5'],
    [5, '2024-03-03', 'Customer No. 8'],
    [4, '2024-03-04', 'Customer No. 11'],
  ]);
  expect(services.calls).toEqual({ users: 1, catalog: 3, orders: 0, notifications: 0, inventory: 0 });
});

test('products are listed from every category or from one', async () => {
  const { data } = await startShop();
  const result = await data(`{
    all: products(limit: 100) { id reviews { id } }
    garden: products(categoryId: 2, limit: 2) { id }
    categories { name }
  }`);
  expect(result.all).toHaveLength(60);
  expect(result.all[1]).toEqual({ id: 'P002', reviews: [] });
  expect(result.garden).toEqual([{ id: 'P002' }, { id: 'P006' }]);
  expect(result.categories.map(({ name }) => name)).toEqual(['Kitchen', 'Garden', 'Office', 'Travel']);
});

test('an unknown id is null, and does not disturb the known ones beside it', async () => {
  const { data } = await startShop();
  const result = await data(`{
    known: user(id: 7) { isActive newsletter }
    user(id: 999) { id } product(id: "none") { id } category(id: 9) { id } order(id: 1) { id }
  }`);
  const known = { isActive: false, newsletter: true };
  expect(result).toEqual({ known, user: null, product: null, category: null, order: null });
});

test('the dashboard loses only its notifications when that service is down', async () => {
  const { graphql, services } = await startShop();
  await services.stop('notifications');
  const result = await graphql(dashboard);
  expect(errorCodes(result)).toEqual(['UPSTREAM_UNAVAILABLE']);
  expect(result.data.user.notifications).toBeNull();
  expect(result.data.user.orders).toHaveLength(5);
  expect(result.text).not.toContain('127.0.0.1');
});

test('orders that fill several pages all arrive, in a batch, a sum and a connection', async () => {
  const { data, services } = await startShop();
  const users = Array.from(
    { length: 20 },
    (_, n) => `u${n}: user(id: ${n + 1}) { totalSpent orders(limit: 30) { id status total } }`,
  );
  const customers = Object.values(await data(`{ ${users.join(' ')} }`));
  expect(services.calls.orders).toBe(4);
  for (const { totalSpent, orders } of customers) {
    const kept = orders.filter((order) => order.status !== 'CANCELLED');
    expect(cents(totalSpent)).toBe(sum(kept.map((order) => cents(order.total))));
  }
  const page =
    'query ($after: String) { orders(first: 60, after: $after) { totalCount nodes { id } pageInfo { endCursor } } }';
  const first = (await data(page)).orders;
  const second = (await data(page, { after: first.pageInfo.endCursor })).orders;
  const ids = customers.flatMap(({ orders }) => orders.map(({ id }) => id)).sort();
  expect([...first.nodes, ...second.nodes].map(({ id }) => id)).toEqual(ids);
  expect(first.totalCount).toBe(ids.length);
});
