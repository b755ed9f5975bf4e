export default { baseUrl: process.env.UPSTREAM_URL };
