import { createClient, type Send } from './axiosClient.js';
import type { HttpSource } from './Source.js';

/** The same source, which gives resolvers an axios instance. */
export function withClient(source: HttpSource): HttpSource {
  return {
    ...source,
    createClient(access) {
      const send: Send = async (call) => {
        const isRead = !access.isMutating() && (call.method === 'GET' || call.method === 'HEAD');
        const reply = await access.send({ kind: isRead ? 'read' : 'write', isFromCode: true, ...call });
        if (reply.binary) return reply;
        return { ...reply, body: await access.hand(reply.body, isRead) };
      };
      return createClient(source, send, source.actsAsCaller(access.incoming), access.writeInput);
    },
  };
}
