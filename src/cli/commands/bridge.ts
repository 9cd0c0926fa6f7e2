import type { Command } from 'commander';
import { Bridge } from '../../bus/bridge/bridge.js';
import { findCycle } from '../../bus/bridge/cycles.js';
import { type Plan, planBridge } from '../../bus/bridge/plan.js';
import { parseSpecification } from '../../bus/bridge/specification.js';
import { Configuration } from '../../bus/configuration/configuration.js';
import { InputError, messageOf } from '../../errors.js';
import type { Filter } from '../../event/filters.js';
import { addExamples, numberIn } from '../arguments.js';
import { parseFilter } from '../logger/filter.js';
import { stopSignal, whenAborted } from '../signals.js';
import { asTool, type Tool, type ToolOptions } from '../tools/tool.js';

interface BridgeOptions extends ToolOptions {
  maxQueuedEvents?: number;
}

function filterOf(text: string): Filter {
  try {
    return parseFilter(text)[0];
  } catch (cause) {
    throw new InputError(`Cannot use the filter |${text}|. ${messageOf(cause)}`, { cause });
  }
}

function checkCycles(tool: Tool, { routes }: Plan): void {
  const cycle = findCycle(routes);
  if (!cycle) return;
  const path = cycle.names.join(' -> ');
  if (cycle.certain) {
    throw new InputError(
      `The forwarding is a cycle: ${path}. Forward to another bus or scope, ` +
        'or write "A <-> B" once for both directions.',
    );
  }
  tool.log('warn', `the forwarding may be a cycle (${path}); an event that comes round again is discarded`);
}

async function run(tool: Tool, specification: string, { maxQueuedEvents }: BridgeOptions): Promise<void> {
  const plan = planBridge(parseSpecification(specification), await Configuration.load(), filterOf);
  checkCycles(tool, plan);
  const stopped = whenAborted(stopSignal());
  const bridge = await Bridge.open(plan, { ...tool.busOptions, maxQueuedEvents });
  try {
    for (const { from, to } of plan.routes)
      tool.log('info', `forwarding ${from.name} -> ${to.map(({ name }) => name).join(' ')}`);
    await tool.until(stopped);
  } finally {
    await bridge.close();
  }
}

const SYNTAX = `
Specification:
  A -> B              events on and below A's scope go to B's bus, below B's scope
  A <-> B             both ways, as calls need
  A B -> C D          several URIs on a side
  A -> |FILTER| B     only the events that pass; the filters are those of "rsb logger"
  A -> B; C <-> D     several at once`;

export function define(command: Command): void {
  command
    .argument('<specification>', 'what to forward; put it in single quotes')
    .option(
      '--max-queued-events <count>',
      'drop the oldest beyond this, rather than slow the publishers',
      numberIn({ min: 1, integer: true }),
    );
  asTool(command, run)
    .showHelpAfterError(
      `Put the specification in quotes, as in: rsb bridge 'A -> B'. See "rsb bridge --help".`,
    )
    .addHelpText('after', SYNTAX);
  addExamples(command, [
    "rsb bridge 'socket://robot/?server=0 <-> socket://localhost/'",
    "rsb bridge 'spread:/nao/audition -> nats://fleet/robots/nao1/audition'",
    `rsb bridge 'socket:/log -> |regex "error|fatal"| socket:/alarm'`,
  ]);
}
