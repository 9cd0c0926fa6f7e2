// How a bus is described in DNS-SD: its TXT record gives each transport's port, as in `ws=55556`.
import { isIPv4 } from 'node:net';
import type { Service } from 'bonjour-service';

export const SERVICE_TYPE = 'rsb';

const SCHEMES = ['socket', 'ws', 'wss'];

export interface FoundBus {
  readonly name: string;
  /** The name of the machine, as the bus gives it. */
  readonly host: string;
  readonly address: string;
  /** By URI scheme. */
  readonly ports: ReadonlyMap<string, number>;
  /** Tells two servers of one name apart; the older one's sorts first. Empty for other software. */
  readonly id: string;
}

export function describeBus({
  id,
  host,
  ports,
}: Pick<FoundBus, 'id' | 'host' | 'ports'>): Record<string, string> {
  const entries = [...ports].map(([scheme, port]) => [scheme, String(port)]);
  return { txtvers: '1', id, host, ...Object.fromEntries(entries) };
}

/** Anybody on the network can send an announcement, so none of its parts is taken for granted. */
export function readBus({ name, host, port, txt = {}, addresses = [], referer }: Service): FoundBus {
  const listed = SCHEMES.map((scheme) => [scheme, Number(txt[scheme])] as const).filter(
    ([, number]) => Number.isInteger(number) && number > 0 && number <= 65_535,
  );
  // Other software may list the addresses of all its networks. The one that it answered from is within reach.
  const sender = referer?.address ?? '';
  const address = addresses.includes(sender) ? sender : (addresses.find(isIPv4) ?? sender);
  return {
    name,
    host: String(txt.host ?? host),
    address,
    ports: new Map(listed.length > 0 ? listed : [['socket', port]]),
    id: String(txt.id ?? ''),
  };
}
