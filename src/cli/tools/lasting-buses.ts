import type { Bus } from '../../bus/bus.js';
import { connect } from '../../bus/connect.js';
import { isWithin } from '../../event/scope.js';
import { parseUri } from '../../transport/uri.js';
import type { Tool } from './tool.js';

/** A bus, and the scopes that a command's URIs name on it. None of them lies within another. */
export interface BusScopes {
  readonly bus: Bus;
  readonly scopes: readonly string[];
}

/** URIs that differ only in their scope share a connection, so that no event arrives twice. */
function groupByBus(uris: readonly string[]): { uri: string; scopes: string[] }[] {
  const groups = new Map<string, { uri: string; scopes: string[] }>();
  for (const uri of uris) {
    const { scheme, options, scope } = parseUri(uri);
    const key = JSON.stringify([scheme, Object.entries(options).sort()]);
    const earlier = groups.get(key)?.scopes ?? [];
    if (earlier.some((outer) => isWithin(scope, outer))) continue;
    groups.set(key, { uri, scopes: [...earlier.filter((inner) => !isWithin(inner, scope)), scope] });
  }
  return [...groups.values()];
}

/** Connects to each bus that the URIs name, or to the configured one, for as long as `work` takes. */
export async function withBuses(
  tool: Tool,
  uris: readonly string[],
  work: (buses: BusScopes[]) => Promise<void>,
): Promise<void> {
  const buses: BusScopes[] = [];
  try {
    for (const { uri, scopes } of groupByBus(uris.length > 0 ? uris : [''])) {
      const bus = await connect(uri, tool.busOptions);
      buses.push({ bus, scopes });
      for (const { url, clientCount } of bus.router.transports) {
        if (clientCount === undefined) tool.log('debug', `connected to ${url}`);
        else tool.log('info', `no other server runs at ${url}, so this command is the server`);
      }
    }
    await work(buses);
  } finally {
    await Promise.all(buses.map(({ bus }) => bus.close()));
  }
}
