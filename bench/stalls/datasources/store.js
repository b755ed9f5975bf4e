export default { grpc: process.env.STORE_URL, proto: 'rows.proto', timeoutMs: 60_000 };
