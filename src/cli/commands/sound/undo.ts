import type { Command } from 'commander';
import { addExamples } from '../../arguments.js';
import { onTaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  onTaughtModel(command, (model, id?: string) => model.change('undo', id));
  command.argument('[id]', 'a lesson from "rsb sound lessons" (default: the last)');
  addExamples(command, ['rsb sound undo', 'rsb sound undo --model home.model 4f0c9a1e']);
}
