import type { Command } from 'commander';
import { loadModel } from '../../../sound/model/file.js';
import { addExamples } from '../../arguments.js';
import { onTaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  onTaughtModel(command, async (model, paths: string[]) => {
    for (const path of paths) await model.change('merge', (await loadModel(path)).toBytes());
  });
  command.argument('<other...>', 'model files whose lessons to add');
  addExamples(command, ['rsb sound merge --model home.model kitchen.model hall.model']);
}
