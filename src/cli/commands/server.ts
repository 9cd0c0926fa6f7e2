import type { Command } from 'commander';
import { startServers } from '../../bus/servers.js';
import { addExamples } from '../arguments.js';
import { stopSignal, whenAborted } from '../signals.js';
import { asTool, type Tool } from '../tools/tool.js';

async function advertise(tool: Tool, name: string, urls: string[]): Promise<{ close(): Promise<void> }> {
  const { Advertisement } = await import('../../transport/discovery/advertisement.js');
  return Advertisement.start(name, urls, {
    announced: (uris) => tool.log('info', `advertising ${uris.join(' and ')}`),
    report: (error) => tool.fault(error),
  });
}

async function run(tool: Tool, uris: string[], { advertise: name }: { advertise?: string }): Promise<void> {
  const stopped = whenAborted(stopSignal());
  const servers = await startServers(uris.length > 0 ? uris : ['socket:'], (error) => tool.fault(error), {
    claim: true,
  });
  const urls = servers.map(({ url }) => url);
  let advertisement: { close(): Promise<void> } | undefined;
  try {
    if (name !== undefined) advertisement = await advertise(tool, name, urls);
    for (const url of urls) tool.log('info', `serving ${url}`);
    await tool.until(stopped);
  } finally {
    await advertisement?.close();
    await Promise.all(servers.map((server) => server.close()));
    tool.log('debug', 'stopped');
  }
}

export function define(command: Command): void {
  command.argument('[uri...]', 'where to listen; all of them form one bus (default: "socket:")');
  command.option('--advertise <name>', 'announce the bus on the local network, for "rsb discover"');
  asTool(command, run);
  addExamples(command, [
    'rsb server',
    'rsb server socket://0.0.0.0:55555              # for other machines too; anyone there can join',
    'rsb server socket: ws:                         # for web pages too',
    'rsb server socket://0.0.0.0 --advertise lab    # others join socket://lab._rsb',
    "rsb server 'socket://localhost:0?portfile=-'   # any free port, printed on stdout",
  ]);
}
