export default { baseUrl: `${process.env.FILES_URL}/graph`, graphql: true, timeoutMs: 60_000 };
