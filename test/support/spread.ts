import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './folders.js';
import { needPeer } from './needs.js';
import { freePort } from './ports.js';
import { start } from './processes.js';
import { until } from './waiting.js';

// At their defaults, these keep a new daemon from passing messages for several seconds.
const TIMEOUTS = {
  Token: 5000,
  Hurry: 40,
  Alive: 20,
  Join: 20,
  Rep: 30,
  Seg: 20,
  Gather: 50,
  Form: 5000,
  Lookup: 30_000,
};

/** Without the inner block, the daemon listens on every interface. The user matters only under root. */
const configuration = (folder, port, extra) => `
Spread_Segment 127.0.0.255:${port} {
  localhost 127.0.0.1 {
    D 127.0.0.1
    C 127.0.0.1
  }
}
SocketPortReuse = ON
RuntimeDir = ${folder}
DaemonUser = nobody
DaemonGroup = nogroup
${Object.entries(TIMEOUTS)
  .map(([name, milliseconds]) => `${name}Timeout = ${milliseconds}`)
  .join('\n')}
${extra}
`;

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy())).on('error', () =>
      resolve(false),
    );
  });

/** The real daemon that SPREAD_BIN names, on loopback, until the test ends. `files` lie beside it. */
export async function spreadDaemon(context, { config = '', files = {} } = {}) {
  const program = needPeer(context, 'SPREAD_BIN');
  // The daemon replaces /tmp/PORT with its Unix socket, and leaves that behind.
  const port = await until(async () => freePort().then((free) => !existsSync(`/tmp/${free}`) && free));
  onTestFinished(() => rmSync(`/tmp/${port}`, { force: true }));
  const folder = scratchFolder(files);
  writeFileSync(join(folder, 'spread.conf'), configuration(folder, port, config));
  const daemon = {
    port,
    uri: `spread://127.0.0.1:${port}`,
    kill: () => daemon.process.stop('SIGKILL'),
    async restart() {
      daemon.process = start(program, ['-n', 'localhost', '-c', 'spread.conf'], { cwd: folder });
      await until(
        () => accepts(port),
        () => `the daemon, which said:\n${daemon.process.stdout}`,
      );
    },
  };
  await daemon.restart();
  return daemon;
}
