import { stat } from 'node:fs/promises';
import type { Command } from 'commander';
import { InputError } from '../../../errors.js';
import { escapeControls } from '../../../printable.js';
import { sum } from '../../../sound/dsp/statistics.js';
import { isModelFile } from '../../../sound/model/file.js';
import { train } from '../../../sound/train/train.js';
import { examples } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';
import { counted } from '../../sound/tables.js';
import {
  addTrainingOptions,
  checkWritable,
  type TrainingFlags,
  trainOptionsFrom,
} from '../../sound/training-options.js';

/** A slip such as `-o metadata.csv` must not cost the user a file. */
async function checkReplaceable(path: string): Promise<void> {
  await checkWritable(path);
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isFile() && existing.size > 0 && !(await isModelFile(path))) {
    throw new InputError(`${path} exists and is not a model. Choose another name, or delete it first.`);
  }
}

async function run(source: string, flags: TrainingFlags & { output: string }): Promise<void> {
  const options = await trainOptionsFrom(flags);
  await checkReplaceable(flags.output);
  const model = await train(source, options);
  await model.save(flags.output);
  const { labels, fingerprint } = model;
  const clips = sum(model.examples);
  if (flags.json) printJson({ model: flags.output, labels, clips, fingerprint });
  else
    printLine(
      escapeControls(
        `Wrote ${flags.output}: ${counted(labels.length, 'class', 'classes')} from ${counted(clips, 'clip')} (${labels.join(', ')}).`,
      ),
    );
}

export function define(command: Command): void {
  command.requiredOption('-o, --output <model>', 'the model file to write');
  addTrainingOptions(command)
    .addHelpText(
      'after',
      examples(
        'rsb sound train sounds/ -o sounds.model',
        'rsb sound train sounds/ --preset room --noise backgrounds/ -o room.model',
        'rsb sound train metadata.csv --label event --noise fan.wav -o events.model',
        'rsb sound train sounds/ --preset soundrec --aimcconfig SAI_dump.aimcconfig --kmeans 20 -o sai.model',
        'rsb sound train machines/ --window 1 -o machines.model',
      ),
    )
    .action(run);
}
