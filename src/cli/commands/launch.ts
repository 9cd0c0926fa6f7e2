import { once } from 'node:events';
import type { Command } from 'commander';
import { loadPlan } from '../../launch/load.js';
import { Supervisor } from '../../launch/supervisor.js';
import { examples } from '../arguments.js';
import { printLine, printNote, reportFailure } from '../output.js';
import { stopSignal } from '../signals.js';

async function run(file: string): Promise<void> {
  const stopped = once(stopSignal(), 'abort');
  const supervisor = await Supervisor.open(await loadPlan(file), {
    onState: ({ name, state, detail }) => printLine(`${name} ${state} ${detail}`),
    onNote: printNote,
  });
  supervisor.start().catch(reportFailure);
  await Promise.race([stopped, supervisor.ended]);
  await supervisor.close();
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a YAML launch file')
    .addHelpText('after', examples('rsb launch robot.yaml'))
    .action(run);
}
