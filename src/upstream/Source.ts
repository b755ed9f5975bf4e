import { Cancellation } from './Cancellation.js';
import type { Call, Caller, Reply } from './call.js';
import { failure } from './failures.js';
import { interpret } from './interpret.js';
import type { SourceSettings } from './options.js';
import { createTransport } from './transport.js';

export interface Source {
  readonly name: string;
  readonly settings: SourceSettings;
  call(call: Call, caller: Caller): Promise<Reply>;
  close(): Promise<void>;
}

export function createSource(name: string, settings: SourceSettings): Source {
  const transport = createTransport(name, settings);
  const base = new URL([settings.baseUrl].flat()[0] as string);
  return {
    name,
    settings,
    async call(call, caller) {
      const deadline = new Cancellation();
      const path = base.pathname.replace(/\/$/, '') + call.path || '/';
      const url = base.origin + path;
      const timer = setTimeout(
        () => deadline.cancel(failure(name, 'UPSTREAM_TIMEOUT', `${call.method} ${url}`)),
        settings.timeoutMs,
      );
      const headers = { 'x-request-id': caller.id, ...call.headers };
      try {
        const raw = await transport.send(
          { origin: base.origin, path, url, method: call.method, headers, body: call.body },
          deadline,
        );
        return interpret(name, settings, call, raw, false);
      } finally {
        clearTimeout(timer);
      }
    },
    close: () => transport.close(),
  };
}
