import type { Command } from 'commander';
import { examples } from '../../arguments.js';
import { addTargetOptions, type TargetFlags, TaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  addTargetOptions(command)
    .addHelpText(
      'after',
      '\nThe lessons still count, but can no longer be heard, undone, or kept through retraining.',
    )
    .addHelpText('after', examples('rsb sound strip --model home.model'))
    .action((flags: TargetFlags) => TaughtModel.use(flags, (model) => model.change('strip')));
}
