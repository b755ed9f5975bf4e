import { defineSource } from 'trestle-gateway';

export default defineSource({
  baseUrl: process.env.NOTIFICATIONS_URL ?? 'http://127.0.0.1:4104',
  // A dashboard is better without its notifications than late.
  timeoutMs: 2000,
  // It takes a call for each customer, so a long list must not arrive all at once.
  maxConcurrency: 16,
});
