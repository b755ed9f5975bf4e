import type { Naming } from '../../mapping/names.js';
import { constantName } from '../naming.js';
import type { Credential, Service, Warn } from '../Service.js';

const quoted = (text: string): string => `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;

/** The `auth` option for a credential. `read` gives the expression for one of its environment variables. */
function authOf(credential: Credential, read: (suffix: string) => string): string[] {
  switch (credential.type) {
    case 'bearer':
      return [`token: ${read('TOKEN')}`];
    case 'basic':
      return [`username: ${read('USERNAME')}`, `password: ${read('PASSWORD')}`];
    case 'apiKey':
      return [`${credential.in}: ${quoted(credential.key)}`, `value: ${read('API_KEY')}`];
    case 'oauth2':
      return [
        `tokenUrl: ${quoted(credential.tokenUrl)}`,
        `clientId: ${read('CLIENT_ID')}`,
        `clientSecret: ${read('CLIENT_SECRET')}`,
        ...(credential.scope ? [`scope: ${quoted(credential.scope)}`] : []),
      ];
  }
}

/** A credential is sent once its variable is set, since many services answer some calls without one. */
export function writeDatasource(
  { baseUrl, format, decimal, credentials, headers: fixed = {} }: Service & { baseUrl: string },
  source: string,
  naming: Naming | undefined,
  warn: Warn,
): { text: string; variables: string[] } {
  const prefix = constantName(source);
  const variables: string[] = [];
  const read = (suffix: string): string => `process.env.${variables[variables.push(`${prefix}_${suffix}`) - 1]}`;
  const lines = [`baseUrl: process.env.${prefix}_URL ?? ${quoted(baseUrl)},`];
  for (const [option, value] of Object.entries({ naming, format, decimal }))
    if (value) lines.push(`${option}: ${quoted(value)},`);

  const main = credentials.find((each) => each.type !== 'apiKey' || each.in !== 'cookie');
  if (main) {
    const parts = [`type: '${main.type}'`, ...authOf(main, read)];
    lines.push(`auth: process.env.${variables[0]}`, `  ? { ${parts.join(', ')} }`, '  : undefined,');
  }
  const headers = credentials.flatMap((each) => {
    if (each === main) return [];
    if (each.type !== 'apiKey' || each.in === 'query') {
      warn(`The service also takes "${each.name}". A source has one auth, so change the datasource to use that.`);
      return [];
    }
    const value = read(constantName(each.name));
    const header =
      each.in === 'cookie' ? `cookie: ${quoted(`${each.key}=`)} + ${value}` : `${quoted(each.key)}: ${value}`;
    return `  ...(${value} && { ${header} }),`;
  });
  headers.unshift(...Object.entries(fixed).map(([name, value]) => `  ${quoted(name)}: ${quoted(value)},`));
  if (headers.length > 0) lines.push('headers: {', ...headers, '},');

  const body = lines.map((line) => `  ${line}\n`).join('');
  return {
    variables,
    text: `import { defineSource } from 'trestle-gateway';\n\nexport default defineSource({\n${body}});\n`,
  };
}
