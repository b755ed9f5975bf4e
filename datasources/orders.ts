import { defineSource } from 'trestle-gateway';

export default defineSource({
  baseUrl: process.env.ORDERS_URL ?? 'http://127.0.0.1:4103',
});
