// Habits: kebab-case, .NET dates, and no batch endpoint, so every user costs a call.
import { dayOf2024, generate, USER_COUNT } from '../sample-data.mjs';

const KINDS = ['order-update', 'price-drop', 'promo'];

function generateInbox(user) {
  return generate(5 - ((user - 1) % 6), (n) => ({
    'msg-id': `N${user}-${n}`,
    kind: KINDS[(n - 1) % KINDS.length],
    text: `Sample notification ${n} for customer ${user}.`,
    seen: n > 2 ? 1 : 0,
    'sent-at': `/Date(${dayOf2024(280 - n).getTime()})/`,
  }));
}

export function notificationsRoutes() {
  const inboxes = new Map(generate(USER_COUNT, (user) => [String(user), generateInbox(user)]));

  return {
    'GET /inbox/:user': ({ params, query }) => {
      const inbox = inboxes.get(params.user) ?? [];
      return query.get('unseen-only') === 'true' ? inbox.filter((message) => !message.seen) : inbox;
    },
  };
}
