import { once } from 'node:events';
import type { Command } from 'commander';
import { startServers } from '../../bus/servers.js';
import { examples } from '../arguments.js';
import { printNote } from '../output.js';
import { stopSignal } from '../signals.js';

async function run(uris: string[]): Promise<void> {
  const stopped = once(stopSignal(), 'abort');
  const servers = await startServers(uris.length > 0 ? uris : ['socket:'], (error) =>
    printNote(error.message),
  );
  for (const { url } of servers) printNote(`serving ${url}`);
  await stopped;
  await Promise.all(servers.map((server) => server.close()));
}

export function define(command: Command): void {
  command
    .argument('[uri...]', 'where to listen; all of them form one bus')
    .addHelpText('after', examples('rsb server', "rsb server 'socket://localhost:0?portfile=-'"))
    .action(run);
}
