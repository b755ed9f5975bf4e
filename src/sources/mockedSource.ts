import { GatewayError } from '../errors/GatewayError.js';
import type { CommonSettings, Source } from './Source.js';

export class MockedSourceError extends GatewayError {
  constructor(source: string) {
    super(
      'UPSTREAM_UNAVAILABLE',
      `The source "${source}" is mocked, so only the schema's fields have values from it.`,
      {
        source,
      },
    );
  }
}

/** A source that has no connection. Nothing says what its raw replies look like, so it refuses every call. */
export function mockedSource(name: string, settings: CommonSettings): Source {
  const refuse = (): Promise<never> => Promise.reject(new MockedSourceError(name));
  const client = new Proxy(refuse, { get: (_, method) => (method === 'then' ? undefined : refuse) });
  const source = {
    name,
    settings,
    breaker: undefined,
    isPersonal: false,
    call: refuse,
    actsAsCaller: () => false,
    keyOf: () => undefined,
    createClient: () => client,
    async close() {},
  };
  return source;
}
