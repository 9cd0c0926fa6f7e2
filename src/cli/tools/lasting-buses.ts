import type { Bus } from '../../bus/bus.js';
import { Configuration } from '../../bus/configuration/configuration.js';
import { connectConfigured } from '../../bus/connect.js';
import { isWithin } from '../../event/scope.js';
import { busKey } from '../../transport/bus-key.js';
import { parseUri } from '../../transport/uri.js';
import type { Tool } from './tool.js';

/** A bus, and the scopes that a command's URIs name on it. None of them lies within another. */
export interface BusScopes {
  readonly bus: Bus;
  readonly scopes: readonly string[];
}

interface Group {
  readonly uri: string;
  /** The options of the group's other URIs. */
  readonly config: Record<string, string>;
  scopes: string[];
}

/** URIs of one bus share a connection and their options, so that no event arrives twice. */
function groupByBus(uris: readonly string[], configuration: Configuration): Group[] {
  const groups = new Map<string, Group>();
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

/** Connects to each bus that the URIs name, or to the configured one, for as long as `work` takes. */
export async function withBuses(
  tool: Tool,
  uris: readonly string[],
  work: (buses: BusScopes[]) => Promise<void>,
): Promise<void> {
  const buses: BusScopes[] = [];
  const configuration = await Configuration.load();
  try {
    for (const { uri, config, scopes } of groupByBus(uris.length > 0 ? uris : [''], configuration)) {
      const bus = await connectConfigured([uri], configuration.overriddenBy(config), tool.busOptions);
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
