import type { Command } from 'commander';
import { Renaming } from '../../../payload/generated/messages.js';
import { addExamples } from '../../arguments.js';
import { onTaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  onTaughtModel(command, (model, from: string, to: string) =>
    model.change('rename', Renaming.create({ from, to })),
  );
  command.argument('<old>', 'a class').argument('<new>', 'its new name, or that of a class to join');
  addExamples(command, ['rsb sound rename --model home.model kyes keys']);
}
