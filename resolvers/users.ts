import type { Transforms } from 'trestle-gateway';
import type { Resolvers } from './generated.js';

// `trestle types` writes generated.d.ts from the schema. What a service's rows hold is declared here.
declare module './generated.js' {
  interface Rows {
    User: { user_id: number; is_active: 'Y' | 'N'; wishlist_csv: string };
  }
}

export const transforms = {
  toYesNoFlag: (value) => (value ? 'Y' : 'N'),
} satisfies Transforms;

export default {
  User: {
    // `parent` is the service's own row. Lookups through `context.query` are batched like any other.
    async wishlist(user, _args, context) {
      const ids = user.wishlist_csv.split(',').filter(Boolean);
      const products = await Promise.all(ids.map((id) => context.query('product', { id })));
      return products.filter((product) => product !== null);
    },
  },
} satisfies Resolvers;
