export default { baseUrl: process.env.FRAGILE_URL, timeoutMs: 2000 };
