import { isWithin } from '../event/scope.js';
import { groupBy } from '../group-by.js';
import { busKey } from '../transport/bus-key.js';
import { parseUri } from '../transport/uri.js';
import type { Configuration } from './configuration/configuration.js';

interface BusGroup {
  readonly uri: string;
  /** The options of the group's other URIs. */
  readonly config: Record<string, string>;
  /** None lies within another. */
  readonly scopes: string[];
}

/** URIs of one bus share a connection and their options, so that no event arrives twice. */
export function groupByBus(uris: readonly string[], configuration: Configuration): BusGroup[] {
  const groups = groupBy(uris, (uri) => busKey(configuration.transportsFor(uri), uri));
  return Array.from(groups.values(), ([uri, ...others]) => {
    const scopes = [...new Set([uri, ...others].map((given) => parseUri(given).scope))];
    const isOutermost = (scope: string): boolean =>
      scopes.every((other) => other === scope || !isWithin(scope, other));
    return { uri, config: configuration.optionsOf(others.toReversed()), scopes: scopes.filter(isOutermost) };
  });
}
