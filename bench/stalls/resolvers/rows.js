const rowsFrom = async ({ sources }) => (await sources.files.get('/json')).data;

export default {
  Query: { byCode: (_, _args, context) => rowsFrom(context), owners: () => [{ id: 0 }, { id: 1 }] },
  Mutation: { count: (_, { inputs }) => inputs.length, echo: (_, { inputs }) => inputs, one: () => 1, file: () => 1 },
  Subscription: {
    batch: {
      async *subscribe(_, _args, context) {
        yield await rowsFrom(context);
      },
      resolve: (rows) => rows,
    },
  },
};
