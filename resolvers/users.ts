import type { Context, Resolvers, Transforms } from 'trestle-gateway';

interface UserRow {
  wishlist_csv: string;
}

export const transforms = {
  toYesNoFlag: (value) => (value ? 'Y' : 'N'),
} satisfies Transforms;

export default {
  User: {
    // `parent` is the service's own row. Lookups through `context.query` are batched like any other.
    async wishlist(user: UserRow, _args: unknown, context: Context) {
      const ids = user.wishlist_csv.split(',').filter(Boolean);
      const products = await Promise.all(ids.map((id) => context.query('product', { id })));
      return products.filter(Boolean);
    },
  },
} satisfies Resolvers;
