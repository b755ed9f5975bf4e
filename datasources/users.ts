import { defineSource } from 'trestle-gateway';

export default defineSource({
  baseUrl: process.env.USERS_URL ?? 'http://127.0.0.1:4101',
  naming: 'snake_case',
  // Its SQL dates carry no zone.
  zone: 'UTC',
});
