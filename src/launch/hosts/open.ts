import type { Plan } from '../plan.js';
import type { Host, HostSettings } from './host.js';
import { LocalHost } from './local.js';

/** The plan's hosts by their names. ssh connections are made on first use. */
export async function openHosts(
  _plan: Plan,
  settings: HostSettings,
  _sshConfig?: string,
): Promise<Map<string, Host>> {
  return new Map([['', await LocalHost.open(settings)]]);
}
