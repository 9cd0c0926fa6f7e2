import { once } from 'node:events';
import { type Command, Option } from 'commander';
import type { Filter } from '../../event/filters.js';
import { addExamples, numberIn } from '../arguments.js';
import { PayloadDecoder } from '../logger/decoder.js';
import { parseFilter } from '../logger/filter.js';
import { Monitor } from '../logger/monitor.js';
import { formatEvent, LINE_STYLES, type LineStyle, type RawEvent } from '../logger/styles.js';
import { Tap } from '../logger/tap.js';
import { exitSoon, stopSignal, whenAborted } from '../signals.js';
import { type BusScopes, withBuses } from '../tools/lasting-buses.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';
import { addTypeOptions, loadTypes, type TypeOptions } from '../type-options.js';

interface Options extends ToolOptions, TypeOptions {
  style: LineStyle | 'monitor';
  filter?: Filter[];
  stopAfter?: number;
  maxQueuedEvents?: number;
  internal?: boolean;
  retained?: boolean;
}

/** Returns a promise while the reader is behind. An error of stdout ends the process in program.ts. */
const write = (text: string): Promise<unknown> | undefined =>
  process.stdout.write(text) ? undefined : once(process.stdout, 'drain').catch(() => {});

async function log(
  tool: Tool,
  buses: BusScopes[],
  decoder: PayloadDecoder,
  interrupted: AbortSignal,
  options: Options,
): Promise<void> {
  const { style, filter: filters = [], internal = style === 'json', maxQueuedEvents, retained } = options;
  const enough = new AbortController();
  const stopped = Promise.race([whenAborted(interrupted), whenAborted(enough.signal)]);
  const monitor = style === 'monitor' ? new Monitor() : undefined;
  const tap = new Tap(tool, { filters, internal, maxQueuedEvents, retained });
  let left = options.stopAfter ?? Number.POSITIVE_INFINITY;

  const show = (event: RawEvent): unknown => {
    if (left === 0) return undefined;
    if (--left === 0) enough.abort();
    const payload = decoder.decode(event);
    return style === 'monitor' ? monitor?.count(event, payload) : write(formatEvent(style, event, payload));
  };
  try {
    await tap.listen(buses, (event) => decoder.prepare(event)?.then(() => show(event)) ?? show(event));
    await tool.until(stopped);
    if (left > 0 && tap.pending > 0) tool.log('warn', `${tap.pending} queued event(s) were not shown.`);
  } finally {
    left = 0;
    monitor?.close();
    tap.close();
  }
}

async function run(tool: Tool, uris: string[], options: Options): Promise<void> {
  const decoder = new PayloadDecoder(tool, await loadTypes(options));
  const interrupted = stopSignal();
  await withBuses(tool, uris, (buses) => log(tool, buses, decoder, interrupted, options));
  // A reader that has stopped reading must not keep the process alive.
  void whenAborted(interrupted).then(exitSoon);
}

export function define(command: Command): void {
  const count = numberIn({ min: 1, integer: true });
  command
    .argument('[uri...]', 'buses and scopes to listen to (default: "/" on the configured bus)')
    .addOption(
      new Option('-s, --style <style>', 'how to print')
        .choices([...LINE_STYLES, 'monitor'])
        .default('compact'),
    )
    .addOption(new Option('--json', 'the same as --style json').implies({ style: 'json' }))
    .option('-f, --filter <filter>', '[not] origin|regex|method|type|scope "VALUE"; repeatable', parseFilter)
    .option('--retained', 'begin with the last event of each informer that retains it')
    .option('--stop-after <count>', 'exit after so many events', count)
    .option(
      '--max-queued-events <count>',
      'drop the oldest beyond this, rather than slow the publishers',
      count,
    )
    .option('--internal', 'on "/", show the events below /__rsb/ too (default in the json style)')
    .option('--no-internal', 'hide them (default in the other styles)');
  asTool(addTypeOptions(command), run);
  addExamples(command, [
    'rsb logger /nao/audition',
    'rsb logger --retained /launch/state',
    'rsb logger --style monitor socket://robot:55555',
    `rsb logger --style detailed --filter 'regex "^error"' /status`,
    'rsb logger --style json --stop-after 10 -I proto /arm > events.jsonl',
  ]);
}
