import type { Command } from 'commander';
import { startServers } from '../../bus/servers.js';
import { examples } from '../arguments.js';
import { stopSignal } from '../signals.js';
import { addToolOptions, Tool, type ToolOptions, whenAborted } from '../tools/tool.js';

async function run(tool: Tool, uris: string[]): Promise<void> {
  const stopped = whenAborted(stopSignal());
  const servers = await startServers(uris.length > 0 ? uris : ['socket:'], (error) => tool.fault(error));
  try {
    for (const { url } of servers) tool.log('info', `serving ${url}`);
    await tool.until(stopped);
  } finally {
    await Promise.all(servers.map((server) => server.close()));
    tool.log('debug', 'stopped');
  }
}

export function define(command: Command): void {
  command.argument('[uri...]', 'where to listen; all of them form one bus (default: "socket:")');
  addToolOptions(command)
    .addHelpText(
      'after',
      examples(
        'rsb server',
        'rsb server socket://0.0.0.0:55555              # for other machines too; anyone there can join',
        "rsb server 'socket://localhost:0?portfile=-'   # any free port, printed on stdout",
      ),
    )
    .action((uris: string[], options: ToolOptions) => Tool.run(options, (tool) => run(tool, uris)));
}
