import type { Credential, Service, Warn } from '../Service.js';
import { listOf, type Node, nodeOf, resolved, textOf } from './loadOpenApi.js';

/** Where the service is. A relative server is on the host that the document came from, if it came from one. */
export function readAddress(document: Node, from: URL): Pick<Service, 'baseUrl' | 'basePath'> {
  const isRemote = from.protocol !== 'file:';
  const server = nodeOf(listOf(document.servers)[0]);
  const schemes = listOf(document.schemes);
  const scheme =
    schemes.length === 0 ? (isRemote ? from.protocol : 'https:') : schemes.includes('https') ? 'https:' : 'http:';
  const written = document.swagger
    ? `${document.host ? `${scheme}//${document.host}` : ''}${document.basePath ?? '/'}`
    : String(server.url ?? '/').replace(/\{([^{}]*)\}/g, (_, name) => nodeOf(server.variables)[name]?.default ?? name);
  const url = URL.canParse(written, from.href) ? new URL(written.replace(/^\/\//, `${scheme}//`), from) : undefined;
  if (url?.protocol.startsWith('http')) return { baseUrl: (url.origin + url.pathname).replace(/\/$/, '') };
  return { basePath: written.startsWith('/') ? written : undefined };
}

function credentialOf(
  name: string,
  scheme: Node,
  scopes: Set<string>,
  baseUrl: string | undefined,
): Credential | undefined {
  const { type, flows, flow } = scheme;
  if (type === 'apiKey' && textOf(scheme.name)) return { name, type, in: scheme.in ?? 'header', key: scheme.name };
  const kind = type === 'http' ? String(scheme.scheme).toLowerCase() : type;
  if (kind === 'basic' || kind === 'bearer') return { name, type: kind };
  if (kind !== 'oauth2' && kind !== 'openIdConnect') return undefined;
  const tokenUrl = textOf(flow === 'application' ? scheme.tokenUrl : flows?.clientCredentials?.tokenUrl);
  // Any other flow needs a person, so its token has to come from elsewhere.
  if (!tokenUrl || !URL.canParse(tokenUrl, baseUrl && `${baseUrl}/`)) return { name, type: 'bearer' };
  return {
    name,
    type: 'oauth2',
    tokenUrl: new URL(tokenUrl, baseUrl && `${baseUrl}/`).href,
    scope: [...scopes].join(' '),
  };
}

/** The security schemes that operations use, the most used first. */
export function readCredentials(
  document: Node,
  operations: readonly Node[],
  baseUrl: string | undefined,
  warn: Warn,
): Credential[] {
  const schemes = nodeOf(document.securityDefinitions ?? document.components?.securitySchemes);
  const requirements = operations.flatMap((each) => listOf(each.security ?? document.security)).map(nodeOf);
  const usesOf = (name: string): Node[] => requirements.filter((each) => Object.hasOwn(each, name));
  const used = Object.keys(schemes).filter((name) => requirements.length === 0 || usesOf(name).length > 0);
  return used
    .toSorted((a, b) => usesOf(b).length - usesOf(a).length)
    .flatMap((name) => {
      const scopes = new Set(usesOf(name).flatMap((each) => listOf(each[name])));
      const credential = credentialOf(name, resolved(schemes[name]), scopes, baseUrl);
      if (!credential)
        warn(`The security scheme "${name}" has no matching auth. Set headers or tls in the datasource.`);
      return credential ?? [];
    });
}
