import type { Command } from 'commander';
import { loadPlugins } from '../sound/parts/plugins.js';
import { repeated } from './arguments.js';

/** The plugins are loaded before the command begins its work. */
export function addPluginOption(command: Command): void {
  command
    .option(
      '--plugin <file>',
      'a JavaScript file that defines recipe parts of your own; repeatable',
      repeated,
    )
    .hook('preAction', () => loadPlugins(command.opts<{ plugin?: string[] }>().plugin ?? []));
}
