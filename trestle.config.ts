import { defineConfig } from 'trestle-gateway';

export default defineConfig({
  webhooks: {
    storefront: { scheme: 'hmac', secret: process.env.STOREFRONT_WEBHOOK_SECRET },
  },
});
