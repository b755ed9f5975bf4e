import type { ClientAccess } from '../Source.js';
import type { GrpcCall, GrpcReply } from './call.js';

/** What `context.sources` holds for a gRPC source. */
export interface GrpcClient {
  /** Calls `pkg.Service/Method`. Gives the reply as a row, or a server stream's as a list. */
  // biome-ignore lint/suspicious/noExplicitAny: users annotate their own replies
  call<Reply = any>(method: string, request?: unknown): Promise<Reply>;
}

export function createClient(access: ClientAccess<GrpcCall, GrpcReply>): GrpcClient {
  return {
    async call<Reply>(method: string, request?: unknown) {
      const kind = access.isMutating() ? 'write' : 'read';
      const { messages, isStream } = await access.send({ kind, method, request, takes: 'many' });
      return (await access.hand(isStream ? messages : messages[0], true)) as Reply;
    },
  };
}
