import { isWithin } from '../event/scope.js';
import { busKey } from '../transport/bus-key.js';
import { parseUri } from '../transport/uri.js';
import type { Configuration } from './configuration/configuration.js';

interface BusGroup {
  readonly uri: string;
  /** The options of the group's other URIs. */
  readonly config: Record<string, string>;
  scopes: string[];
}

/** URIs of one bus share a connection and their options, so that no event arrives twice. */
export function groupByBus(uris: readonly string[], configuration: Configuration): BusGroup[] {
  const groups = new Map<string, BusGroup>();
  for (const uri of uris) {
    const { options, scope } = parseUri(uri);
    const transports = configuration.transportsFor(uri);
    const key = busKey(transports, uri);
    const group = groups.get(key) ?? { uri, config: {}, scopes: [] };
    groups.set(key, group);
    for (const { scheme } of uri === group.uri ? [] : transports)
      for (const [name, value] of Object.entries(options))
        group.config[`transport.${scheme}.${name}`] ??= value;
    if (!group.scopes.some((outer) => isWithin(scope, outer)))
      group.scopes = [...group.scopes.filter((inner) => !isWithin(inner, scope)), scope];
  }
  return [...groups.values()];
}
