import type { Plan } from '../plan.js';
import type { Host, HostSettings } from './host.js';
import { LocalHost } from './local.js';
import { RemoteHost } from './remote.js';

/** This machine, named '', and the plan's other hosts. ssh connections are made on first use. */
export async function openHosts({ components }: Plan, settings: HostSettings): Promise<Map<string, Host>> {
  const hosts = new Map<string, Host>([['', await LocalHost.open(settings)]]);
  for (const { host } of components) if (!hosts.has(host)) hosts.set(host, new RemoteHost(host, settings));
  return hosts;
}
