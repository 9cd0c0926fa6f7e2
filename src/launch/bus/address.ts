import { Configuration } from '../../bus/configuration/configuration.js';
import type { TransportOptions } from '../../transport/options.js';
import { streamRole } from '../../transport/stream/connector.js';
import { formatAddress, parseUri } from '../../transport/uri.js';
import type { Environment, Plan } from '../plan.js';

/** How the launcher and its components reach their bus. */
export interface BusAddress {
  /** Options with which `connect` joins it, strictly as a client. */
  config: Record<string, string>;
  /** Variables that point components at it. */
  env: Environment;
  plan: Plan;
  /** Where the launcher may serve the bus while nobody else does. */
  standIn?: { uri: string; port: number };
}

/** A URI as options of `rsb.conf`. */
function optionsOf(uri: string, configuration: Configuration): Record<string, string> {
  const { scheme: given, options } = parseUri(uri);
  if (!given) return {};
  const [{ scheme }] = configuration.transportsFor(uri);
  const others = configuration.transportsFor('').map((other) => [`transport.${other.scheme}.enabled`, '0']);
  const own = Object.entries({ ...options, enabled: '1' }).map(([name, value]) => [
    `transport.${scheme}.${name}`,
    value,
  ]);
  return Object.fromEntries([...others, ...own]);
}

function serverUri(socket: TransportOptions, port: number): string {
  const limits = ['maxframesize', 'stalltimeout', 'silencetimeout'].map(
    (name) => `${name}=${socket.text(name)}`,
  );
  return `socket://${formatAddress(socket.text('host') || 'localhost', port)}?${limits.join('&')}`;
}

/** In mode auto, a component would take the port of a bus server that is being restarted. */
function withClients(plan: Plan, port: number): Plan {
  const server = plan.components.find(
    ({ command, ready, host }) =>
      !host &&
      ([command].flat().join(' ').trim() === 'rsb server' ||
        (typeof ready === 'object' && 'port' in ready && ready.port === port)),
  );
  const components = plan.components.map((component) =>
    server && component.level > server.level
      ? { ...component, env: { RSB_TRANSPORT_SOCKET_SERVER: '0', ...component.env } }
      : component,
  );
  return { ...plan, components };
}

/** Reads the configuration as a component would: with the plan's variables, in the plan's folder. */
export async function busAddressOf(plan: Plan): Promise<BusAddress> {
  const surroundings = { env: { ...process.env, ...plan.env }, cwd: plan.folder };
  const fromUri = optionsOf(plan.bus, await Configuration.load({}, surroundings));
  const configuration = await Configuration.load(fromUri, surroundings);
  const socket = configuration.transportsFor('').find(({ scheme }) => scheme === 'socket');
  const port = socket?.integer('port', 1, 65_535);
  const mayServe = socket && port && streamRole(socket) !== 'client';
  const variables = Object.entries(fromUri)
    // Only one process can be the server.
    .filter(([name]) => !(mayServe && name === 'transport.socket.server'))
    .map(([name, value]) => [`RSB_${name.toUpperCase().replaceAll('.', '_')}`, value]);
  const settings = [...configuration.settings].map(([name, { value }]) => [
    name,
    /^transport\.\w+\.server$/.test(name) ? '0' : value,
  ]);
  return {
    config: Object.fromEntries(settings),
    env: Object.fromEntries(variables),
    plan:
      port && configuration.settings.get('transport.socket.server')?.source === 'default'
        ? withClients(plan, port)
        : plan,
    standIn: mayServe ? { uri: serverUri(socket, port), port } : undefined,
  };
}
