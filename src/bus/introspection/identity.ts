import { readFileSync } from 'node:fs';
import { cpus, hostname, machine, release, type, userInfo } from 'node:os';
import { packageVersion } from '../../files/package.js';
import { hideSecretArguments } from '../../transport/secrets.js';
import type { Identity } from './announcer.js';

/** Containers may lack a machine id or a user name. */
function ifAvailable(read: () => string): string | undefined {
  try {
    return read().trim() || undefined;
  } catch {
    return undefined;
  }
}

/** Describes this process as the original implementations would, with credentials masked. */
export function ownIdentity(displayName: string): Identity {
  const [shortName] = hostname().split('.');
  const machineId = ['/etc/machine-id', '/var/lib/dbus/machine-id']
    .map((path) => ifAvailable(() => readFileSync(path, 'utf8')))
    .find(Boolean);
  return {
    process: {
      id: String(process.pid),
      programName: process.argv[1] ?? process.argv0,
      commandlineArguments: hideSecretArguments(process.argv.slice(2)),
      startTime: Math.round(performance.timeOrigin * 1000),
      executingUser: ifAvailable(() => userInfo().username),
      rsbVersion: ifAvailable(() => `rsb-node ${packageVersion()}`),
      displayName: displayName || undefined,
    },
    host: {
      id: machineId ?? shortName,
      hostname: shortName,
      machineType: machine(),
      machineVersion: cpus()[0]?.model,
      softwareType: type().toLowerCase(),
      softwareVersion: release(),
    },
  };
}
