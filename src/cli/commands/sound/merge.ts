import type { Command } from 'commander';
import { loadModel } from '../../../sound/model/file.js';
import { examples } from '../../arguments.js';
import { addTargetOptions, type TargetFlags, TaughtModel } from '../../sound/taught-model.js';

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('<other...>', 'model files whose lessons to add')
    .addHelpText('after', examples('rsb sound merge --model home.model kitchen.model hall.model'))
    .action((paths: string[], flags: TargetFlags) =>
      TaughtModel.use(flags, async (model) => {
        for (const path of paths) await model.change('merge', (await loadModel(path)).toBytes());
      }),
    );
}
