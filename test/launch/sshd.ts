import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { start } from '../support/processes.js';

/** A relay to `port` whose connections can be cut, and refused until it is mended. */
async function cable(port) {
  const sockets = new Set();
  let broken = false;
  const server = createServer({ noDelay: true }, (near) => {
    if (broken) return near.destroy();
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => {
    broken = true;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    cut();
    server.close();
  });
  const mend = () => {
    broken = false;
  };
  /** The connections that exist stay open, and carry nothing more. */
  const silence = () => {
    for (const socket of sockets) socket.unpipe();
  };
  return { port: server.address().port, cut, mend, silence };
}

/** A real sshd on loopback, which `sshConfig` calls "robot". Its keys, settings and `home` are its own. */
export async function sshServer(context) {
  const sshd = needProgram(context, 'sshd');
  const home = scratchFolder();
  const path = (name) => join(home, name);
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', path(key)]);
  // Run by root, sshd insists on this empty folder, which its service would have made.
  if (process.getuid() === 0 && process.platform === 'linux') mkdirSync('/run/sshd', { recursive: true });
  const port = await freePort();
  const write = (name, lines) => writeFileSync(path(name), `${lines.join('\n')}\n`);
  write('sshd_config', [
    ...[
      `ListenAddress 127.0.0.1:${port}`,
      `HostKey ${path('host')}`,
      `AuthorizedKeysFile ${path('user.pub')}`,
    ],
    ...['PidFile none', 'StrictModes no', 'UsePAM no', 'PasswordAuthentication no', 'PermitUserRC no'],
    `SetEnv HOME=${home} TMPDIR=${home}`,
    `ForceCommand cd && eval "$SSH_ORIGINAL_COMMAND"`,
  ]);
  await start(sshd, ['-D', '-e', '-f', path('sshd_config')]).printed(/Server listening/);
  const link = await cable(port);
  write('known_hosts', [`robot ${readFileSync(path('host.pub'), 'utf8')}`]);
  write('ssh_config', [
    ...['HostName 127.0.0.1', `Port ${link.port}`, 'HostKeyAlias robot', 'KexAlgorithms curve25519-sha256'],
    ...[`IdentityFile ${path('user')}`, 'IdentitiesOnly yes', 'IdentityAgent none'],
    ...[`UserKnownHostsFile ${path('known_hosts')}`, 'GlobalKnownHostsFile /dev/null'],
  ]);
  return { ...link, home, sshPort: port, sshConfig: path('ssh_config') };
}
