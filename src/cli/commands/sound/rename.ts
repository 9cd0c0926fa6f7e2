import type { Command } from 'commander';
import { Renaming } from '../../../payload/generated/messages.js';
import { examples } from '../../arguments.js';
import { addTargetOptions, type TargetFlags, TaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('<old>', 'a class')
    .argument('<new>', 'its new name, or that of a class to join')
    .addHelpText('after', examples('rsb sound rename --model home.model kyes keys'))
    .action((from: string, to: string, flags: TargetFlags) =>
      TaughtModel.use(flags, (model) => model.change('rename', Renaming.create({ from, to }))),
    );
}
