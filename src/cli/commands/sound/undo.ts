import type { Command } from 'commander';
import { examples } from '../../arguments.js';
import { addTargetOptions, type TargetFlags, TaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('[id]', 'a lesson from "rsb sound lessons" (default: the last)')
    .addHelpText('after', examples('rsb sound undo', 'rsb sound undo --model home.model 4f0c9a1e'))
    .action((id: string | undefined, flags: TargetFlags) =>
      TaughtModel.use(flags, (model) => model.change('undo', id)),
    );
}
