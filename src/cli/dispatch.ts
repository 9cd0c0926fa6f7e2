import { Command } from 'commander';
import { InputError } from '../errors.js';
import { printLine } from './output.js';

/** Subcommands by name, each with its line in the help. */
export interface CommandGroup {
  summary: string;
  commands: Record<string, string>;
  /** Adds what all its commands have in common. */
  extend?(command: Command): void;
}

/**
 * A file in `commands/` defines a command, or names the files in the folder of its own name, or finds
 * its subcommands elsewhere once it knows the arguments.
 */
type CommandModule =
  | { define(command: Command): void }
  | { group: CommandGroup }
  | { groupFor(args: readonly string[]): Promise<{ group: CommandGroup; load: LoadCommand }> };

/** Takes a path below `commands/`, without its extension. */
export type LoadCommand = (path: string) => Promise<CommandModule>;

function groupHelp(group: CommandGroup, title: string): string {
  const width = Math.max(...Object.keys(group.commands).map((name) => name.length));
  const lines = Object.entries(group.commands).map(([name, text]) => `  ${name.padEnd(width)}  ${text}`);
  return [
    `Usage: ${title} COMMAND [options]`,
    group.summary,
    `Commands:\n${lines.join('\n')}`,
    `Run "${title} COMMAND --help" for its options and examples.`,
  ].join('\n\n');
}

async function printVersion(): Promise<void> {
  const { packageVersion } = await import('../files/package.js');
  printLine(`rsb-node ${packageVersion()}`);
}

/** Runs the command that `args` name, loading no other command's code. */
export async function dispatch(
  load: LoadCommand,
  group: CommandGroup,
  path: string[],
  args: string[],
): Promise<void> {
  const title = ['rsb', ...path].join(' ');
  const [name, ...rest] = args;
  if (args.includes('--version')) return printVersion();
  if (name === 'help' && rest.length > 0) return dispatch(load, group, path, [...rest, '--help']);
  if (name === undefined || ['help', '--help', '-h'].includes(name))
    return printLine(groupHelp(group, title));
  if (!Object.hasOwn(group.commands, name)) {
    const names = Object.keys(group.commands).join(', ');
    throw new InputError(`"${title}" has no command "${name}". Use one of: ${names}.`);
  }

  const loaded = await load([...path, name].join('/'));
  if ('group' in loaded) return dispatch(load, loaded.group, [...path, name], rest);
  if ('groupFor' in loaded) {
    const found = await loaded.groupFor(rest);
    return dispatch(found.load, found.group, [...path, name], rest);
  }
  const summary = group.commands[name];
  const command = new Command(`${title} ${name}`)
    .description(`${summary[0].toUpperCase()}${summary.slice(1)}.`)
    .showHelpAfterError(`Run "${title} ${name} --help" for the options and examples.`);
  loaded.define(command);
  group.extend?.(command);
  await command.parseAsync(rest, { from: 'user' });
}
