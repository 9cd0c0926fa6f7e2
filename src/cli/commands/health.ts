import type { Command } from 'commander';
import { healthToJson, namesIn, trouble, verdictOf } from '../../component/health/verdict.js';
import { HEALTH_SCOPE, Watcher } from '../../component/health/watch.js';
import { InputError, messageOf } from '../../errors.js';
import type { Health } from '../../payload/generated/messages.js';
import { ConnectionError } from '../../transport/errors.js';
import { addExamples } from '../arguments.js';
import { healthLines } from '../doctor/text.js';
import { printJson, printLine, printNote } from '../output.js';
import { openBriefBus } from '../tools/brief-bus.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';

interface Options extends ToolOptions {
  expect?: string[];
  forget?: string;
  json?: boolean;
}

/** Seconds that a frozen server may hold the command. */
const PATIENCE = 4;

async function forget(watcher: Watcher, name: string): Promise<void> {
  const missing = watcher.components.filter(({ state }) => state === 'silent' || state === 'gone');
  if (missing.some((component) => component.name === name)) return watcher.forget(name);
  const names = missing.map((component) => component.name).join(', ') || 'none';
  throw new InputError(`No component "${name}" is silent or gone. Those that can be forgotten: ${names}.`);
}

async function examine(tool: Tool, uri: string, options: Options): Promise<Health[]> {
  const bus = await openBriefBus(tool, uri, HEALTH_SCOPE, { ...tool.busOptions, patience: PATIENCE });
  try {
    const watcher = await new Watcher(bus).start();
    await watcher.settle();
    if (options.forget !== undefined) await forget(watcher, options.forget);
    const verdict = verdictOf(bus, watcher, options.expect);
    // Audio that nothing names may be meant for something else, so this is no more than a remark.
    const feeds = verdict.every(({ ok }) => ok) && verdict.some(({ hearing }) => hearing);
    if (feeds && watcher.deaf && tool.logs('info')) printNote(watcher.deaf);
    return verdict;
  } finally {
    await bus.close();
  }
}

async function run(tool: Tool, uri: string | undefined, options: Options): Promise<void> {
  const verdict = await examine(tool, uri ?? '', options).catch((error: unknown) => {
    if (error instanceof ConnectionError) return [trouble('bus', messageOf(error))];
    throw error;
  });
  const components = verdict.map(healthToJson);
  if (options.json) for (const component of components) printJson(component);
  else for (const line of healthLines(components)) printLine(line);
  if (verdict.some(({ ok }) => !ok)) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .argument('[uri]', 'the bus (default: the configured one)')
    .option('--expect <names>', 'components that must be there, separated by commas', namesIn)
    .option('--forget <name>', 'stop missing a component that was stopped for good')
    .option('--json', 'print one JSON object a component');
  asTool(command, run).addHelpText(
    'after',
    '\nThe exit status is 0 only if there are components, and all are well.',
  );
  addExamples(command, [
    'rsb health',
    'rsb health socket://nao:55555 --expect microphone,recognizer',
    'rsb health --forget level-meter',
    'rsb logger /rsb/health   # each change as it happens',
  ]);
}
