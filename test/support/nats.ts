import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './folders.js';
import { needProgram } from './needs.js';
import { freePort } from './ports.js';
import { start } from './processes.js';

/** A real nats-server on loopback until the test ends, at its defaults unless `config` says otherwise. */
export async function natsServer(context, config = '') {
  const program = needProgram(context, 'nats-server');
  const port = await freePort();
  const configFile = join(scratchFolder({ 'nats.conf': `${config}\n` }), 'nats.conf');
  const server = {
    port,
    uri: `nats://127.0.0.1:${port}`,
    kill: () => server.process.stop('SIGKILL'),
    reconfigure(text) {
      writeFileSync(configFile, text);
      server.process.child.kill('SIGHUP');
    },
    async restart() {
      server.process = start(program, ['-a', '127.0.0.1', '-p', String(port), '-c', configFile]);
      await server.process.printed(/Server is ready/);
    },
  };
  await server.restart();
  return server;
}
