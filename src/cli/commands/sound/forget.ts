import type { Command } from 'commander';
import { examples } from '../../arguments.js';
import { addTargetOptions, type TargetFlags, TaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('<label>', 'the class to remove')
    .addHelpText('after', examples('rsb sound forget --model home.model kettle'))
    .action((label: string, flags: TargetFlags) =>
      TaughtModel.use(flags, (model) => model.change('forget', label)),
    );
}
