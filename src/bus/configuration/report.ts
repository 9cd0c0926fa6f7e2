// What `rsb info` shows, with every secret masked.

import { TRANSPORTS } from '../../transport/catalog.js';
import { loadTransport } from '../../transport/load.js';
import type { Setting, TransportOptions } from '../../transport/options.js';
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
  const names = [...settings.keys()].sort();
  return Object.fromEntries(
    names.map((name) => [
      name,
      {
        ...masked(name, settings.get(name) as Setting, Configuration.knows(name)),
        used: Configuration.knows(name),
      },
    ]),
  );
}

export function resolveUri(configuration: Configuration, uri: string): UriReport {
  const { scope, options: given } = parseUri(uri);
  const describe = (options: TransportOptions): UriReport['transports'][number] => {
    const { scheme } = options;
    const entries = Object.keys(TRANSPORTS[scheme].defaults).map((name) => {
      const configured = configuration.settings.get(`transport.${scheme}.${name}`)?.source ?? 'default';
      const source = Object.hasOwn(given, name) ? 'the URI' : configured;
      return [name, masked(name, { value: options.text(name), source })];
    });
    return { scheme, options: Object.fromEntries(entries) };
  };
  return { uri: hideSecrets(uri), scope, transports: configuration.transportsFor(uri).map(describe) };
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
