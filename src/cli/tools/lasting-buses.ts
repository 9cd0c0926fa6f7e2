import type { Bus } from '../../bus/bus.js';
import { Configuration } from '../../bus/configuration/configuration.js';
import { connectConfigured } from '../../bus/connect.js';
import { groupByBus } from '../../bus/group-by-bus.js';
import type { Tool } from './tool.js';

/** A bus, and the scopes that a command's URIs name on it. None of them lies within another. */
export interface BusScopes {
  readonly bus: Bus;
  readonly scopes: readonly string[];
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
