import type { Command } from 'commander';
import { findBuses } from '../../transport/discovery/browse.js';
import { namedUri } from '../../transport/discovery/names.js';
import type { FoundBus } from '../../transport/discovery/service.js';
import { addExamples, numberIn } from '../arguments.js';
import { printJson, printNote } from '../output.js';
import { stopSignal } from '../signals.js';
import { printRows } from '../tools/screen.js';

function toJson({ name, host, address, ports }: FoundBus): object {
  const uris = [...ports.keys()].map((scheme) => namedUri(scheme, name));
  return { name, host, address, ports: Object.fromEntries(ports), uris };
}

function printTable(buses: readonly FoundBus[]): void {
  const rows = buses.flatMap(({ name, host, address, ports }) =>
    [...ports].map(([scheme, port]) => [name, host, `${address}:${port}`, namedUri(scheme, name)]),
  );
  printRows([['NAME', 'HOST', 'ADDRESS', 'URI'], ...rows]);
}

async function run({ timeout, json }: { timeout: number; json?: boolean }): Promise<void> {
  const buses = await findBuses({ timeout: timeout * 1000, signal: stopSignal() });
  if (buses.length === 0)
    printNote(
      `No bus answered within ${timeout} s. A server announces itself with "rsb server --advertise NAME".`,
    );
  else if (json) for (const bus of buses) printJson(toJson(bus));
  else printTable(buses);
}

export function define(command: Command): void {
  command
    .option('-t, --timeout <seconds>', 'how long to wait for answers', numberIn({ above: 0, max: 3600 }), 2)
    .option('--json', 'print one JSON object for each bus')
    .action(run);
  addExamples(command, [
    'rsb discover',
    'rsb discover --json --timeout 5',
    'rsb logger socket://kitchen._rsb/robot/   # join a listed bus by its name',
  ]);
}
