import type { Command } from 'commander';
import { InputError } from '../../../errors.js';
import { Installation } from '../../../payload/generated/messages.js';
import { loadModel } from '../../../sound/model/file.js';
import { addExamples } from '../../arguments.js';
import { onTaughtModel, type TargetFlags, type TaughtModel } from '../../sound/taught-model.js';

type Flags = TargetFlags & { dropLessons?: boolean; previous?: boolean };

async function run(model: TaughtModel, path: string | undefined, flags: Flags): Promise<void> {
  if ((path === undefined) !== Boolean(flags.previous))
    throw new InputError('Give either the model file to install, or --previous for the one before.');
  if (path === undefined) return model.change('restore');
  const installation = Installation.create({
    model: (await loadModel(path)).toBytes(),
    dropLessons: flags.dropLessons,
  });
  return model.change('install', installation);
}

export function define(command: Command): void {
  onTaughtModel(command, run);
  command
    .argument('[new]', 'the model file to use from now on')
    .option('--drop-lessons', 'do not teach it the lessons of the model that it replaces')
    .option('--previous', 'go back to the model that was replaced last');
  addExamples(command, [
    'rsb sound install new.model --component socket://robot:55555/recognizer',
    'rsb sound install --previous',
  ]);
}
