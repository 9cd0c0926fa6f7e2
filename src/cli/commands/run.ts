import type { Command } from 'commander';
import { BUNDLED } from '../../../components/index.js';
import { allOptions, checkDefinition } from '../../component/definition.js';
import { createLog } from '../../component/log.js';
import { addOptions, valuesOf } from '../../component/options.js';
import type { LogLevel } from '../../component/reports.js';
import { runComponent } from '../../component/runtime.js';
import type { AnyComponent } from '../../component/types.js';
import { InputError } from '../../errors.js';
import { showNoticesWith } from '../../files/notice.js';
import { importUserModule } from '../../files/user-module.js';
import { addExamples } from '../arguments.js';
import type { CommandGroup, LoadCommand } from '../dispatch.js';
import { printLine, reportFailure } from '../output.js';
import { addPluginOption } from '../plugin-option.js';
import { exitSoon, stopSignal } from '../signals.js';

const isFile = (name: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(name);

const looksLikeComponent = (value: unknown): value is AnyComponent =>
  typeof value === 'object' && value !== null && 'start' in value;

/** The component that a user's file exports by default, or else the only one that it exports by name. */
async function loadComponent(path: string): Promise<AnyComponent> {
  const exported = await importUserModule(path);
  const found = looksLikeComponent(exported.default)
    ? [exported.default]
    : Object.values(exported).filter(looksLikeComponent);
  if (found.length !== 1) {
    throw new InputError(
      `${path} exports ${found.length === 0 ? 'no component' : 'several components'}. Write "export default defineComponent({ name, start })", with defineComponent from "rsb-node/component".`,
    );
  }
  try {
    checkDefinition(found[0]);
  } catch (cause) {
    throw new InputError(`${path}: ${(cause as Error).message}`, { cause });
  }
  return found[0];
}

async function load(name: string): Promise<AnyComponent> {
  return isFile(name) ? loadComponent(name) : (await import(`../../../components/${name}.js`)).default;
}

/** What a user's code throws, also in a timer of its own, ends the component cleanly. */
async function runUsers(component: AnyComponent, settings: Record<string, unknown>): Promise<void> {
  const stop = new AbortController();
  const fail = (error: unknown): void => {
    if (!process.exitCode) reportFailure(error);
    stop.abort();
  };
  process.on('uncaughtException', fail);
  stopSignal().addEventListener('abort', () => stop.abort());
  await runComponent(component, settings, { signal: stop.signal, print: printLine }).catch(fail);
  exitSoon();
}

function define(command: Command, name: string, component: AnyComponent): void {
  const specs = allOptions(component);
  if (component.help) command.addHelpText('after', `\n${component.help}`);
  addExamples(command, component.examples ?? [`rsb run ${name}`]);
  addOptions(command, specs).action(() => {
    const settings = valuesOf(command, specs);
    const { name: own, logLevel } = settings as { name: string; logLevel: LogLevel };
    showNoticesWith((message) => createLog(own, logLevel).warn(message));
    if (isFile(name)) return runUsers(component, settings);
    return runComponent(component, settings, { signal: stopSignal(), print: printLine });
  });
}

/** Only the component that is asked for is loaded, unless all must be listed. */
export async function groupFor(args: readonly string[]): Promise<{ group: CommandGroup; load: LoadCommand }> {
  const asked = args[args[0] === 'help' ? 1 : 0] ?? '';
  const names = isFile(asked) || BUNDLED.includes(asked) ? [asked] : BUNDLED;
  const components = await Promise.all(names.map(load));
  const commands = Object.fromEntries(
    components.map(({ name, summary }, index) => [
      names[index],
      summary?.replace(/\.$/, '') || `run the component ${name}`,
    ]),
  );
  return {
    group: {
      summary: 'Run one component of the hearing pipeline, or one of your own.',
      extend: addPluginOption,
      commands: {
        ...commands,
        ...(names === BUNDLED && { './FILE': 'the component that a JavaScript or TypeScript file exports' }),
      },
    },
    load: async () => ({ define: (command) => define(command, asked, components[0]) }),
  };
}
