import { type Command, Option } from 'commander';
import type { ObservedHost, ObservedProcess } from '../../bus/introspection/model.js';
import { introspect } from '../../bus/introspection/observer.js';
import { now } from '../../event/clock.js';
import { escapeControls } from '../../event/printable.js';
import { isWithin } from '../../event/scope.js';
import { formatTime } from '../../event/text/time.js';
import { examples, numberIn } from '../arguments.js';
import { printLine } from '../output.js';
import { stopSignal } from '../signals.js';
import { type BusScopes, withBuses } from '../tools/lasting-buses.js';
import { objectTree } from '../tools/object-tree.js';
import { showScreen } from '../tools/screen.js';
import { addToolOptions, Tool, type ToolOptions, whenAborted } from '../tools/tool.js';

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

function groups<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const byKey = new Map<string, Item[]>();
  for (const item of items) if (!byKey.get(keyOf(item))?.push(item)) byKey.set(keyOf(item), [item]);
  return [...byKey.values()];
}

const quickest = <View extends ObservedHost | ObservedProcess>(views: View[]): View =>
  views.reduce((best, view) => ((view.latency ?? Infinity) < (best.latency ?? Infinity) ? view : best));

function mergedProcess(views: ObservedProcess[]): ObservedProcess {
  const running = views.filter(({ state }) => state === 'running');
  const participants = groups(
    views.flatMap((view) => view.participants),
    ({ id }) => id,
  )
    .map(([participant]) => participant)
    .sort((a, b) => a.scope.localeCompare(b.scope) || a.kind.localeCompare(b.kind));
  return { ...quickest(running.length > 0 ? running : views), participants };
}

/** What several buses show, as if they were one. */
function merged(hosts: readonly ObservedHost[]): ObservedHost[] {
  return groups(hosts, ({ hostname, id }) => `${hostname} ${id}`)
    .map((views) => ({
      ...quickest(views),
      processes: groups(
        views.flatMap((view) => view.processes),
        ({ id, startTime }) => `${id} ${startTime}`,
      )
        .map(mergedProcess)
        .sort((a, b) => a.startTime - b.startTime),
    }))
    .sort((a, b) => a.hostname.localeCompare(b.hostname));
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

/** The processes, each before its participants, by a key that lasts as long as they do. */
function members(hosts: readonly ObservedHost[]): Map<string, { name: string; state?: string }> {
  const found = new Map<string, { name: string; state?: string }>();
  for (const { hostname, processes } of hosts) {
    for (const { id, startTime, displayName, programName, state, participants } of processes) {
      const owner = `process ${id} on ${hostname}`;
      found.set(`${owner} ${startTime}`, { name: `${owner}  ${displayName ?? programName}`, state });
      for (const { id, kind, scope } of participants)
        found.set(id, { name: `${kind}  ${scope}  ${id}  in ${owner}` });
    }
  }
  return found;
}

/** Prints a line for each process or participant that comes or goes, and for each new state of a process. */
function changeLog(): (hosts: ObservedHost[]) => void {
  let known = members([]);
  return (hosts) => {
    if (process.stdout.writableNeedDrain) return;
    const present = members(hosts);
    const time = formatTime(now());
    const print = (change: string, name: string): void =>
      printLine(escapeControls(`${time}  ${change}  ${name}`));
    for (const [key, { name }] of [...known].reverse()) if (!present.has(key)) print('removed', name);
    for (const [key, { name, state }] of present) {
      if (!known.has(key)) print('added', name);
      if (state && state !== (known.get(key)?.state ?? 'running')) print(state, name);
    }
    known = present;
  };
}

async function observe(tool: Tool, buses: BusScopes[], options: Options): Promise<void> {
  const responseTimeout = options.responseTimeout * 1000;
  let onChange = (): void => {};
  const views = await tool.until(
    Promise.all(buses.map(({ bus }) => introspect(bus, { responseTimeout, onChange: () => onChange() }))),
  );
  const hosts = (): ObservedHost[] =>
    merged(views.flatMap((view, index) => within(view.hosts, buses[index].scopes)));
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
  addToolOptions(command)
    .addHelpText(
      'after',
      examples(
        'rsb introspect',
        'rsb introspect --style monitor socket://robot:55555',
        'rsb introspect --json /nao/audio',
      ),
    )
    .action((uris: string[], options: Options) =>
      Tool.run(options, (tool) => withBuses(tool, uris, (buses) => observe(tool, buses, options))),
    );
}
