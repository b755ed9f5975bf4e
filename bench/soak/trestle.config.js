export default { trustProxy: true, rateLimit: { points: 1000, seconds: 3600 } };
