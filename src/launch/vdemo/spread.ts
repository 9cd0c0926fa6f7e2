import { lookup } from 'node:dns/promises';
import { hostname, networkInterfaces } from 'node:os';
import { groupBy } from '../../group-by.js';

export interface SpreadDaemon {
  name: string;
  /** IPv4. */
  address: string;
}

const segmentOf = (address: string): string => address.slice(0, address.lastIndexOf('.'));
const isLoopback = (address: string): boolean => address.startsWith('127.');

/** One segment for each /24 network, with a multicast group made from the address of its first daemon. */
export function spreadConfiguration(daemons: readonly SpreadDaemon[], port: string): string {
  const networks = groupBy(daemons, ({ address }) => segmentOf(address));
  const segments = Array.from(networks, ([segment, members]) => {
    const first = members[0].address;
    const group = isLoopback(first) ? `${segment}.255` : `225${first.slice(first.indexOf('.'))}`;
    const lines = members.map(({ name, address }) => `\t${name}\t${address}\n`);
    return `Spread_Segment ${group}:${port} {\n${lines.join('')}}\n\n`;
  });
  return `${segments.join('')}SocketPortReuse = ON\n`;
}

/** Daemons elsewhere cannot reach one on loopback, so that one gets this machine's nearest address. */
function reachableFrom(others: readonly SpreadDaemon[], daemon: SpreadDaemon): SpreadDaemon {
  const own = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ family, internal }) => family === 'IPv4' && !internal)
    .map(({ address }) => address);
  const near = own.find((address) => others.some((other) => segmentOf(other.address) === segmentOf(address)));
  return { name: hostname().split('.')[0], address: near ?? own[0] ?? daemon.address };
}

/** Looks the hosts up. Those that have no IPv4 address are left out, with a warning. */
export async function locateDaemons(
  hosts: readonly string[],
  warn: (text: string) => void,
): Promise<SpreadDaemon[]> {
  const names = new Set(hosts.map((host) => host.replace(/^ssh:\/\/|[^@]*@|:\d+$/g, '') || 'localhost'));
  const lookups = [...names].map((name) =>
    lookup(name, 4).then(
      ({ address }) => [
        { name: /^[\d.]+$/.test(name) ? `ip${name.replaceAll('.', '-')}` : name.split('.')[0], address },
      ],
      () => {
        warn(`The host ${name} has no IPv4 address, so the Spread configuration leaves it out.`);
        return [];
      },
    ),
  );
  const daemons = (await Promise.all(lookups)).flat();
  const others = daemons.filter(({ address }) => !isLoopback(address));
  return daemons.map((daemon) =>
    others.length > 0 && isLoopback(daemon.address) ? reachableFrom(others, daemon) : daemon,
  );
}
