import { resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../errors.js';
import { loadPlan } from '../../launch/load.js';
import { type Environment, type Plan, select } from '../../launch/plan.js';
import { stateFolderOf } from '../../launch/state-folder.js';
import { addExamples, numberIn, repeated } from '../arguments.js';
import { printPlan } from '../launch/listing.js';
import type { SessionOptions } from '../launch/session.js';
import { printNote } from '../output.js';

interface Options extends SessionOptions {
  list?: boolean;
  auto?: boolean;
  set?: Environment;
  bus?: string;
  log?: boolean;
  logrotate?: string | true;
  verbose?: string | true;
  quit?: string[];
  prefix?: string;
  server?: string;
}

const DEFAULT_ROTATION = 5;
const MAX_ROTATION = 100;

function assignment(text: string, earlier: Environment = {}): Environment {
  const [, name, value] = /^([a-z_]\w*)=(.*)$/is.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write NAME=VALUE.');
  return { ...earlier, [name]: value };
}

function rotation(value: Options['logrotate'], file: string): number | undefined {
  if (value === undefined) return undefined;
  if (value === true || value === file) return DEFAULT_ROTATION;
  try {
    return numberIn({ min: 1, max: MAX_ROTATION, integer: true })(value);
  } catch {
    throw new InputError(`--logrotate takes a number of files from 1 to ${MAX_ROTATION}, not "${value}".`);
  }
}

function adjusted(plan: Plan, { auto = plan.auto, bus = plan.bus, log = false, quit = [] }: Options): Plan {
  const find = (target: string) => select(plan.components, target).components;
  const quitters = quit.flatMap((names) => names.split(/\s+/).filter(Boolean)).flatMap(find);
  const components = plan.components.map((component) => ({
    ...component,
    log: log || component.log,
    quit: component.quit || quitters.includes(component),
  }));
  return { ...plan, auto, bus, components };
}

async function run(argument: string | undefined, options: Options, command: Command): Promise<void> {
  // The number after these two is optional, so they may have taken the file for it.
  const swallowed = [options.logrotate, options.verbose].find(
    (value) => typeof value === 'string' && !/^-?\d+$/.test(value),
  );
  const file =
    argument ?? (swallowed as string | undefined) ?? command.error("error: missing required argument 'file'");
  const oldLogs = rotation(options.logrotate, file);
  const variables = { ...options.set, ...(options.prefix && { VDEMO_prefix: resolve(options.prefix) }) };
  const plan = adjusted(await loadPlan(file, { variables, listOnly: options.list }), options);
  for (const warning of plan.warnings) printNote(`warning: ${warning}`);
  if (options.server)
    printNote('warning: --server has no effect. Use "rsb web" or "rsb call" for remote control.');
  if (options.list) return printPlan(plan, options.json ?? false);
  const { runSession } = await import('../launch/session.js');
  await runSession(plan, { ...options, oldLogs, stateFolder: stateFolderOf(plan, options.stateFolder) });
}

export function define(command: Command): void {
  command
    .usage('[options] <file>')
    .argument('[file]', 'a YAML launch file, or a vdemo master script')
    .option('--list', 'show what would run, and start nothing')
    .option('--set <name=value>', "give a value to one of the file's variables; repeatable", assignment)
    .option('-a, --auto', 'start everything (the default for a YAML file)')
    .option('--no-auto', 'start nothing until told to')
    .option('-Q, --quit <names>', 'stop everything when one of these ends by itself', repeated)
    .option('-f, --fifo <path>', 'also take lines such as "start ALL" from a FIFO')
    .option('--bus <uri>', "the bus of the launcher and its components, in place of the file's")
    .option('--scope <scope>', 'serve below SCOPE/control/ and publish on SCOPE/state/ (default: /launch)')
    .option('--ssh-config <file>', "the configuration file for ssh, in place of the user's")
    .option(
      '--state-folder <folder>',
      "where to make the system's folder of records and logs (default: ~/.local/state/rsb/launch)",
    )
    .option('-l, --log', 'keep long logs of all components')
    .option(
      '-r, --logrotate [files]',
      `keep that many full logs of each (${DEFAULT_ROTATION}), instead of one`,
    )
    .option('--output', "print the components' output too; implies --plain")
    .option('--plain', 'print a line for each change instead of the live table')
    .option('--json', 'print one JSON object a line')
    .optionsGroup("Accepted for vdemo's sake:")
    .option('-p, --prefix <path>', 'set VDEMO_prefix')
    .option('-c, --autocheck', 'no effect: components are always checked')
    .option('-d, --detach <seconds>', 'no effect: there are no terminal windows')
    .option('-g, --geometry <size>', 'no effect')
    .option('-s, --server <port>', 'no effect: use "rsb web"')
    .option('-v, --verbose [level]', 'no effect')
    .action(run);
  addExamples(command, [
    'rsb launch robot.yaml --set model=office.model',
    'rsb launch robot.yaml --list',
    'rsb launch --auto --fifo /tmp/demo demo.sh',
    `rsb call 'socket:/launch/control/restart("detector")'`,
  ]);
}
