import type { Credential, Service } from '../Service.js';

/** Only these are known not to be secret. Any other header's value stays out of the files. */
const PUBLIC = /^(?:accept(?:-language)?|user-agent|(?:.*-)?version)$/;

function credentialOf(name: string, value: string): Credential {
  const scheme = name === 'authorization' ? /^(bearer|basic) /i.exec(value)?.[1]?.toLowerCase() : undefined;
  return scheme === 'bearer' || scheme === 'basic'
    ? { name, type: scheme }
    : { name, type: 'apiKey', in: 'header', key: name };
}

/** The headers that fetched a sample, which the source will need to fetch it again. Their names are in lower case. */
export function sampleHeaders(given: Record<string, string>): Pick<Service, 'credentials' | 'headers'> {
  const pairs = Object.entries(given);
  return {
    headers: Object.fromEntries(pairs.filter(([name]) => PUBLIC.test(name))),
    credentials: pairs
      .filter(([name]) => !PUBLIC.test(name))
      .map(([name, value]) => credentialOf(name, value))
      .sort((a, b) => +(a.type === 'apiKey') - +(b.type === 'apiKey')),
  };
}
