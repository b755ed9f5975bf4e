export default { baseUrl: process.env.STEADY_URL };
