// What `rsb info` shows, with every secret masked.

import { loadTransport } from '../../transport/load.js';
import type { Setting } from '../../transport/options.js';
import { HIDDEN, hideSecrets, isSecretOption } from '../../transport/secrets.js';
import { parseUri } from '../../transport/uri.js';
import { Configuration } from './configuration.js';

export type Settings = Record<string, Setting & { used?: boolean }>;

export interface UriReport {
  readonly uri: string;
  readonly scope: string;
  readonly transports: readonly { scheme: string; options: Settings }[];
}

/** Another implementation's options may name their secrets in any way. */
const LOOKS_SECRET = /passw|passphrase|secret|token|credential|key$/i;

function masked(name: string, { value, source }: Setting, known = true): Setting {
  // A user name without a password is how NATS and WebSocket URIs carry a token.
  const isSecret = isSecretOption(name) || /(?:^|\.)user$/.test(name) || (!known && LOOKS_SECRET.test(name));
  return { value: value && isSecret ? HIDDEN : hideSecrets(value), source };
}

/** `used` is false for an option that rsb-node does not read. */
export function effectiveOptions({ settings }: Configuration): Settings {
  const entries = [...settings.keys()].sort().map((name) => {
    const used = Configuration.knows(name);
    return [name, { ...masked(name, settings.get(name) as Setting, used), used }];
  });
  return Object.fromEntries(entries);
}

export function resolveUri(configuration: Configuration, uri: string): UriReport {
  const transports = configuration.transportsFor(uri).map(({ scheme, settings }) => {
    const options = Array.from(settings, ([name, setting]) => [name, masked(name, setting)]);
    return { scheme, options: Object.fromEntries(options) };
  });
  return { uri: hideSecrets(uri), scope: parseUri(uri).scope, transports };
}

/** Rejects if connecting to the URI would fail on an option's value. It opens no connection. */
export async function checkOptions(configuration: Configuration, uri: string): Promise<void> {
  configuration.boolean('introspection.enabled');
  configuration.choice('errorhandling.onhandlererror', ['LOG', 'PRINT', 'EXIT']);
  for (const options of configuration.transportsFor(uri)) {
    const { connector, check = connector } = await loadTransport(options.scheme);
    check?.(options);
  }
}
