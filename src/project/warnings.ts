import type { Mistakes } from '../graph/schema/Mistakes.js';
import { secretsOfWebhook } from '../payloads/signatures.js';
import { unsetCredentials } from '../upstream/credentials.js';
import { isForwardable } from '../upstream/headerRules.js';
import type { SourceSettings } from '../upstream/options.js';
import type { Settings } from './config.js';
import type { Module } from './parts.js';

export function warnOfSource(name: string, source: SourceSettings, { locate }: Module, mistakes: Mistakes): void {
  const warn = (message: string, ...keys: string[]): void =>
    mistakes.add({ severity: 'warning', message: `source "${name}": ${message}`, ...locate(...keys) });
  for (const path of unsetCredentials(source))
    warn(
      `${path.join('.')} has no value, so calls to this source will fail. Is its environment variable set?`,
      ...path,
    );
  for (const header of source.forwardHeaders) {
    if (!isForwardable(header.toLowerCase()))
      warn(`${header} describes the client's own connection or body, and is never forwarded.`, 'forwardHeaders');
  }
}

export function warnOfSettings({ webhooks }: Settings, { locate }: Module, mistakes: Mistakes): void {
  for (const [name, webhook] of Object.entries(webhooks)) {
    if (secretsOfWebhook(webhook).length > 0) continue;
    const message = `configuration: webhooks.${name}.secret has no value, so its deliveries will be refused. Is its environment variable set?`;
    mistakes.add({ severity: 'warning', message, ...locate('webhooks', name) });
  }
}
