import type { Command } from 'commander';
import { addExamples } from '../../arguments.js';
import { onTaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  onTaughtModel(command, (model) => model.change('strip'));
  command.addHelpText(
    'after',
    '\nThe lessons still count, but can no longer be heard, undone, or kept through retraining.',
  );
  addExamples(command, ['rsb sound strip --model home.model']);
}
