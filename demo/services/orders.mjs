// Habits: money in cents, statuses as numbers, Unix timestamps, and pages of at most 50 rows.
// New orders last until the service stops.
import { commaList, Refusal } from '../legacy-server.mjs';
import { dayOf2024, generate, priceInCents, productCode, USER_COUNT } from '../sample-data.mjs';

const STATUS = { placed: 10, paid: 20, shipped: 30, delivered: 40, cancelled: 90 };

const LARGEST_PAGE = 50;

const unixTime = (date) => Math.floor(date.getTime() / 1000);
const totalOf = (lines) => lines.reduce((sum, line) => sum + line.qty * line.unit_cents, 0);
const isValidLine = (line) =>
  typeof line?.sku === 'string' && Number.isInteger(line.qty) && line.qty > 0 && Number.isInteger(line.unit_cents);

/** Oldest first. Customer 1 is the regular, with 30 orders; the others have up to 5. */
function generateOrders(customer) {
  const count = customer === 1 ? 30 : customer % 6;
  return generate(count, (n) => {
    const lines = generate((n % 3) + 1, (line) => {
      const product = customer * 5 + n * 7 + line * 11;
      return { sku: productCode(product), qty: ((n + line) % 3) + 1, unit_cents: priceInCents(product) };
    });
    const progress = [STATUS.placed, STATUS.paid, STATUS.shipped][count - n] ?? STATUS.delivered;
    return {
      customer_id: customer,
      status_code: n % 9 === 0 ? STATUS.cancelled : progress,
      placed_ts: unixTime(dayOf2024(30 + customer + n * 7)),
      total_cents: totalOf(lines),
      lines,
    };
  });
}

function pageOf(rows, query) {
  const [offset, limit] = [query.get('offset') ?? 0, query.get('limit') ?? LARGEST_PAGE].map(Number);
  if (![offset, limit].every((count) => Number.isInteger(count) && count >= 0)) {
    throw new Refusal(400, 'offset and limit must be whole numbers');
  }
  return { data: rows.slice(offset, offset + Math.min(limit, LARGEST_PAGE)), total: rows.length };
}

export function ordersRoutes() {
  const orders = [];
  function store(fields) {
    orders.push({ order_no: 1001 + orders.length, ...fields });
    return orders.at(-1);
  }
  function find(number) {
    const order = orders.find(({ order_no }) => String(order_no) === number);
    if (!order) throw new Refusal(404, 'No such order');
    return order;
  }
  for (const order of generate(USER_COUNT, generateOrders).flat()) store(order);

  return {
    'GET /orders': ({ query }) => {
      if (!query.has('customer_ids')) return pageOf(orders, query);
      const limit = Number(query.get('per_customer') ?? Infinity);
      const newestFirst = (id) => orders.filter((order) => String(order.customer_id) === id).reverse();
      const found = commaList(query, 'customer_ids').flatMap((id) => newestFirst(id).slice(0, limit));
      return pageOf(found, query);
    },

    'GET /orders/:number': ({ params }) => find(params.number),

    'PATCH /orders/:number': ({ params, body: { status_code } }) => {
      if (!Object.values(STATUS).includes(status_code)) throw new Refusal(422, 'No such status_code');
      return Object.assign(find(params.number), { status_code });
    },

    'POST /orders': ({ body: { customer_id, lines } }) => {
      if (!Number.isInteger(customer_id)) throw new Refusal(422, 'customer_id must be a number');
      if (!Array.isArray(lines) || lines.length === 0) throw new Refusal(422, 'An order needs at least one line');
      if (!lines.every(isValidLine)) throw new Refusal(422, 'Every line needs sku, qty and unit_cents');
      const placed_ts = unixTime(new Date());
      return store({ customer_id, status_code: STATUS.placed, placed_ts, total_cents: totalOf(lines), lines });
    },
  };
}
