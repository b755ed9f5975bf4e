import { defineSource } from 'trestle-gateway';

interface Envelope {
  Status?: 'OK' | 'ERROR';
  Message?: string;
}

export default defineSource({
  baseUrl: process.env.CATALOG_URL ?? 'http://127.0.0.1:4102/api',
  naming: 'PascalCase',
  decimal: '.',
  // The catalog reports some failures with status 200.
  errorWhen(body) {
    const envelope = body as Envelope | null;
    return envelope?.Status === 'ERROR' ? (envelope.Message ?? 'The catalog gave no reason') : undefined;
  },
});
