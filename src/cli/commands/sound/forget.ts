import type { Command } from 'commander';
import { addExamples } from '../../arguments.js';
import { onTaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  onTaughtModel(command, (model, label: string) => model.change('forget', label));
  command.argument('<label>', 'the class to remove');
  addExamples(command, ['rsb sound forget --model home.model kettle']);
}
