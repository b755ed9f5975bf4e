export default { logLevel: 'warn', redis: { url: process.env.REDIS_URL } };
