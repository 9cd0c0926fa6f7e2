import { spawnSync } from 'node:child_process';

/** Through a master connection, ssh sends no keep-alives, and a new session joins the same dead link. */
export type Route = 'own' | 'master';

const OPTIONS = [
  'BatchMode=yes',
  'ConnectTimeout=5',
  'ServerAliveInterval=2',
  'ServerAliveCountMax=3',
  'ControlMaster=no',
  // Another session of the user's may hold the ports that the configuration forwards.
  'ExitOnForwardFailure=no',
];

/** These undo settings that are meant for terminals and tunnels. OpenSSH has them since 7.6 and 8.7. */
const NEWER_OPTIONS = [
  ['RemoteCommand=none'],
  ['SessionType=default', 'StdinNull=no', 'ForkAfterAuthentication=no'],
];

const asFlags = (options: string[]): string[] => options.flatMap((option) => ['-o', option]);

/** `-G` only prints the settings. `IgnoreUnknown` is no way out, as ours would replace the user's. */
const isUnderstood = (options: string[]): boolean =>
  spawnSync('ssh', ['-G', '-F', '/dev/null', ...asFlags(options), 'localhost'], { stdio: 'ignore' })
    .status === 0;

let understood: string[] | undefined;

/** For a shell on the host that reads its commands from stdin, whatever the user's configuration says. */
export function sshArguments(host: string, configFile: string | undefined, route: Route): string[] {
  understood ??= NEWER_OPTIONS.filter(isUnderstood).flat();
  const options = [...OPTIONS, ...understood, ...(route === 'own' ? ['ControlPath=none'] : [])];
  return ['-T', ...(configFile ? ['-F', configFile] : []), ...asFlags(options), '--', host, 'exec sh -s'];
}
