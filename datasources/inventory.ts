import { defineSource } from 'trestle-gateway';

export default defineSource({
  baseUrl: process.env.INVENTORY_URL ?? 'http://127.0.0.1:4105',
  format: 'SOAP11',
});
