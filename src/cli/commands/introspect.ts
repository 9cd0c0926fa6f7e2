import { type Command, Option } from 'commander';
import type { ObservedHost } from '../../bus/introspection/model.js';
import { mergedHosts } from '../../bus/introspection/model.js';
import { introspect } from '../../bus/introspection/observer.js';
import { isWithin } from '../../event/scope.js';
import { escapeControls } from '../../printable.js';
import { addExamples, numberIn } from '../arguments.js';
import { printLine } from '../output.js';
import { stopSignal, whenAborted } from '../signals.js';
import { changeLog } from '../tools/change-log.js';
import { type BusScopes, withBuses } from '../tools/lasting-buses.js';
import { objectTree } from '../tools/object-tree.js';
import { showScreen } from '../tools/screen.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';

const STYLES = ['object-tree', 'monitor', 'monitor/object-tree', 'monitor/events'] as const;

interface Options extends ToolOptions {
  style: (typeof STYLES)[number];
  responseTimeout: number;
  json?: boolean;
}

const NOBODY = 'No participant has answered. Check the bus and scope, or allow a longer --response-timeout.';

function within(hosts: readonly ObservedHost[], scopes: readonly string[]): ObservedHost[] {
  const isWanted = ({ scope }: { scope: string }): boolean =>
    scopes.some((outer) => outer === '/' || isWithin(scope, outer));
  return hosts
    .map((host) => ({
      ...host,
      processes: host.processes
        .map((process) => ({ ...process, participants: process.participants.filter(isWanted) }))
        .filter(({ participants }) => participants.length > 0),
    }))
    .filter(({ processes }) => processes.length > 0);
}

const printJsonSafely = (value: object): void => printLine(escapeControls(JSON.stringify(value)));

/** A terminal shows every new measurement; a file or a pipe gets only changes of membership and state. */
function monitor(json: boolean): (hosts: ObservedHost[]) => void {
  let shown: string | undefined;
  return (hosts) => {
    const state = JSON.stringify(hosts, (key, value: unknown) =>
      /^(?:clockOffset|latency)$/.test(key) ? 0 : value,
    );
    if (process.stdout.writableNeedDrain || (state === shown && (json || !process.stdout.isTTY))) return;
    shown = state;
    if (json) printJsonSafely({ hosts });
    else showScreen(hosts.length > 0 ? objectTree(hosts) : ['(no participants)']);
  };
}

async function observe(tool: Tool, buses: BusScopes[], options: Options): Promise<void> {
  const responseTimeout = options.responseTimeout * 1000;
  let onChange = (): void => {};
  const views = await tool.until(
    Promise.all(buses.map(({ bus }) => introspect(bus, { responseTimeout, onChange: () => onChange() }))),
  );
  const hosts = (): ObservedHost[] =>
    mergedHosts(views.flatMap((view, index) => within(view.hosts, buses[index].scopes)));
  if (options.style !== 'object-tree') {
    const stopped = whenAborted(stopSignal());
    const { style, json = false } = options;
    const show = style === 'monitor/events' && !json ? changeLog() : monitor(json);
    onChange = () => show(hosts());
    onChange();
    await tool.until(stopped);
  } else {
    if (hosts().length === 0) tool.log('info', NOBODY);
    if (options.json) printJsonSafely({ hosts: hosts() });
    else for (const line of objectTree(hosts())) printLine(line);
  }
}

const run = (tool: Tool, uris: string[], options: Options): Promise<void> =>
  withBuses(tool, uris, (buses) => observe(tool, buses, options));

export function define(command: Command): void {
  const seconds = numberIn({ above: 0, max: 3600 });
  command
    .argument('[uri...]', 'buses to look at; a scope shows only the participants on and below it')
    .addOption(
      new Option('-s, --style <style>', 'print once, or keep showing the tree or its changes')
        .choices(STYLES)
        .default('object-tree'),
    )
    .option('--response-timeout <seconds>', 'how long processes get to answer', seconds, 0.5)
    .option('--json', 'print one JSON object; with a monitor style, one for each change');
  asTool(command, run);
  addExamples(command, [
    'rsb introspect',
    'rsb introspect --style monitor socket://robot:55555',
    'rsb introspect --json /nao/audio',
  ]);
}
