// The flags that components share.
import { type Command, Option } from 'commander';
import type { ComponentSettings } from '../../../components/runtime/component.js';
import { LOG_LEVELS } from '../../../components/runtime/log.js';
import { numberIn } from '../arguments.js';

export type ComponentFlags = Omit<ComponentSettings, 'signal'>;

export function addScopeOptions(command: Command, input: string | undefined, output: string): Command {
  if (input) command.option('-i, --input <scope|uri>', `where to listen (default: ${input})`);
  return command.option('-o, --output <scope|uri>', `where to publish (default: ${output})`);
}

export function addComponentOptions(command: Command, name: string): Command {
  return command
    .option('--name <name>', 'serve the methods at /NAME/control/', name)
    .addOption(
      new Option('--log-level <level>', 'how much to log on stderr').choices(LOG_LEVELS).default('info'),
    );
}

export function addChunkOption(command: Command): Command {
  return command.option(
    '--chunk <seconds>',
    'the length of a chunk',
    numberIn({ min: 0.001, max: 10 }),
    0.02,
  );
}

export function addGroupOption(command: Command): Command {
  return command.option('--group <name>', 'share the sounds with other processes of this group; needs NATS');
}
