import { stat } from 'node:fs/promises';
import type { Command } from 'commander';
import { addOptions } from '../../../component/options.js';
import { InputError } from '../../../errors.js';
import { BUILT_IN_OPTIONS } from '../../../hearing/model/options.js';
import { escapeControls } from '../../../printable.js';
import { sum } from '../../../sound/dsp/statistics.js';
import { isModelFile } from '../../../sound/model/file.js';
import { previousOf, saveOver } from '../../../sound/model/replacing.js';
import { train } from '../../../sound/train/train.js';
import { addExamples } from '../../arguments.js';
import { printJson, printLine, printNote } from '../../output.js';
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

async function run(
  source: string,
  flags: TrainingFlags & { output: string; sounds?: string[]; dropLessons?: boolean },
): Promise<void> {
  const options = await trainOptionsFrom(flags);
  await checkReplaceable(flags.output);
  const trained = await train(source, { ...options, sounds: flags.sounds, network: flags.network });
  const onProgress = (done: number, total: number): void => {
    if (done === 0) printNote(`Learning the ${counted(total, 'lesson')} of the old model again.`);
  };
  const { model, leftBehind } = await saveOver(flags.output, trained, flags.dropLessons ?? false, {
    onProgress,
  });
  if (leftBehind) printNote(`${leftBehind} The old model is now ${previousOf(flags.output)}.`);
  const { labels, fingerprint, digest } = model;
  const [clips, lessons] = [sum(trained.examples), model.lessons.length];
  const from = counted(clips, 'clip') + (lessons > 0 ? ` and ${counted(lessons, 'lesson')}` : '');
  if (flags.json) printJson({ model: flags.output, labels, clips, lessons, fingerprint, digest });
  else
    printLine(
      escapeControls(
        `Wrote ${flags.output}: ${counted(labels.length, 'class', 'classes')} from ${from} (${labels.join(', ')}).`,
      ),
    );
}

export function define(command: Command): void {
  command
    .requiredOption(
      '-o, --output <model>',
      'the model file to write; the lessons of one that is there are kept',
    )
    .option('--drop-lessons', 'do not keep them');
  addTrainingOptions(addOptions(command, { sounds: BUILT_IN_OPTIONS.sounds })).action(run);
  addExamples(command, [
    'rsb sound train sounds/ -o sounds.model',
    'rsb sound train sounds/ --preset robot --noise backgrounds/ -o robot.model',
    'rsb sound train sounds/ --preset robot --quick --sounds smoke-alarm,dog -o robot.model',
    'rsb sound train metadata.csv --label event --noise fan.wav -o events.model',
    'rsb sound train sounds/ --preset soundrec --aimcconfig SAI_dump.aimcconfig --kmeans 20 -o sai.model',
    'rsb sound train machines/ --window 1 -o machines.model',
  ]);
}
