export default { sql: process.env.DB_URL, timeoutMs: 60_000 };
