import { GraphQLError } from 'graphql';
import type { Transforms } from 'trestle-gateway';
import type { Context, OrderLineInput, Resolvers } from './generated.js';

// Resolvers take and return the services' own rows. The schema maps them on the way out.
interface OrderRow {
  customer_id: number;
  status_code: number;
  total_cents: number;
}

declare module './generated.js' {
  interface Rows {
    Order: OrderRow;
    Product: { UnitPrice: string; Discontinued: '1' | '0' };
  }
}

const CANCELLED = 90;

const centsToUnits = (cents: unknown) => (Number(cents) / 100).toFixed(2);
const unitsToCents = (units: string) => Math.round(Number(units) * 100);
const badInput = (message: string) => new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } });

async function ordersOf(customerIds: readonly number[], context: Context): Promise<OrderRow[]> {
  const orders: OrderRow[] = [];
  for (;;) {
    const { data: page } = await context.sources.orders.get<{ data: OrderRow[]; total: number }>('/orders', {
      params: { customer_ids: customerIds.join(','), offset: orders.length },
    });
    orders.push(...page.data);
    if (page.data.length === 0 || orders.length >= page.total) return orders;
  }
}

/** A batch function for `context.loader`: one lookup for all the customers, and one result for each, in their order. */
async function centsSpentBy(customerIds: readonly number[], context: Context): Promise<number[]> {
  const spent = new Map<number, number>();
  for (const { customer_id, status_code, total_cents } of await ordersOf(customerIds, context)) {
    if (status_code !== CANCELLED) spent.set(customer_id, (spent.get(customer_id) ?? 0) + total_cents);
  }
  return customerIds.map((id) => spent.get(id) ?? 0);
}

async function findCustomer(id: string, context: Context) {
  const customer = await context.query('user', { id });
  if (!customer) throw badInput(`There is no customer "${id}".`);
  // A mocked row has neither 'Y' nor 'N', so a test for 'Y' would refuse every order under --mock.
  if (customer.is_active === 'N') throw badInput(`The account of customer "${id}" is closed.`);
  return customer;
}

async function priceLine({ productId, quantity = 1 }: OrderLineInput, context: Context) {
  const product = await context.query('product', { id: productId });
  if (!product) throw badInput(`There is no product "${productId}".`);
  if (product.Discontinued === '1') throw badInput(`Product "${productId}" is discontinued.`);
  return { sku: productId, qty: quantity, unit_cents: unitsToCents(product.UnitPrice) };
}

export const transforms = { centsToUnits } satisfies Transforms;

export default {
  User: {
    async totalSpent(user, _args, context) {
      return centsToUnits(await context.loader(centsSpentBy).load(user.user_id));
    },
  },

  Mutation: {
    // The orders service believes any price it is told, so prices come from the catalog and never from the client.
    async createOrder(_root, { input }, context) {
      if (input.lines.length === 0) throw badInput('An order needs at least one line.');
      const [customer, lines] = await Promise.all([
        findCustomer(input.customerId, context),
        Promise.all(input.lines.map((line) => priceLine(line, context))),
      ]);
      const reply = await context.sources.orders.post<OrderRow>('/orders', { customer_id: customer.user_id, lines });
      return reply.data;
    },
  },
} satisfies Resolvers;
