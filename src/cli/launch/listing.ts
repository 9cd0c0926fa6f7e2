import { quote } from '../../launch/hosts/host.js';
import type { CommandLine, Plan, PlannedComponent } from '../../launch/plan.js';
import { hideSecretArguments, hideSecrets } from '../../transport/secrets.js';
import { printJson } from '../output.js';
import { printRows } from '../tools/screen.js';

function commandOf({ command, origin }: PlannedComponent): CommandLine {
  const line = origin ? [`component_${origin.script}`, ...origin.args] : command;
  return typeof line === 'string' ? hideSecrets(line) : hideSecretArguments(line);
}

function describe(component: PlannedComponent): object {
  const { name, host, level, groups, tab, auto, restart, quit, log, wait, delay, ready, origin } = component;
  return {
    name,
    ...(origin && { script: origin.script, title: origin.title }),
    ...{ host: host || 'localhost', level, groups, tab, command: commandOf(component) },
    env: origin?.env ?? component.env,
    ready: origin ? 'on_check' : (ready ?? null),
    ...{ wait: wait === Infinity ? 0 : wait / 1000, delay: delay / 1000, auto, restart, quit, log },
    ...(component.watchdog && { watchdog: component.watchdog / 1000 }),
  };
}

function row(component: PlannedComponent): string[] {
  const { name, host, level, groups, tab, auto, restart, watchdog, quit, log, env, origin } = component;
  const word = (text: string): string => (/^[\w@%+=:,./-]+$/.test(text) ? text : quote(text));
  const command = commandOf(component);
  const variables = Object.entries(origin?.env ?? env).map(([key, value]) => `${key}=${word(value)}`);
  const line = [...variables, ...(typeof command === 'string' ? [command.trim()] : command.map(word))].join(
    ' ',
  );
  const options = [
    !auto && 'manual',
    restart !== 'never' && `restart ${restart}`,
    watchdog && `watchdog ${watchdog / 1000} s`,
    quit && 'quit',
    log && 'log',
  ];
  return [
    name,
    host || 'localhost',
    String(level),
    tab,
    groups.join(','),
    options.filter(Boolean).join(', '),
    line,
  ];
}

/** What a plan would run, in the order of its file. */
export function printPlan({ components }: Plan, json: boolean): void {
  if (json) {
    for (const component of components) printJson(describe(component));
    return;
  }
  const header = ['NAME', 'HOST', 'LEVEL', 'TAB', 'GROUPS', 'OPTIONS', 'COMMAND'];
  const rows = components.map(row);
  const used = (_cell: string, column: number): boolean => rows.some((cells) => cells[column]);
  const shown = [header, ...rows].map((cells) => cells.filter(used));
  printRows(shown, [2]);
}
