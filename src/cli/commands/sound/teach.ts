import type { Command } from 'commander';
import { blockToChunk } from '../../../audio/chunk.js';
import { InputError } from '../../../errors.js';
import { Lesson, SampleType, type SoundChunk } from '../../../payload/generated/messages.js';
import { readClip } from '../../../sound/train/dataset/clip.js';
import { addExamples } from '../../arguments.js';
import { addChannelOption, type IntakeFlags, intakeFrom } from '../../sound/intake-options.js';
import { onTaughtModel, type TargetFlags, type TaughtModel } from '../../sound/taught-model.js';

async function run(
  model: TaughtModel,
  label: string,
  files: string[],
  flags: TargetFlags & IntakeFlags,
): Promise<void> {
  const clips: SoundChunk[] = [];
  for (const file of files) {
    const sound = await readClip({ file }, intakeFrom(flags, file));
    clips.push(blockToChunk(sound, { sampleType: SampleType.SAMPLE_S24 }));
  }
  if (flags.model !== undefined && files.length === 0)
    throw new InputError('Give the audio files to teach. Only a running recognizer has a last sound.');
  await model.change('learn', Lesson.create({ label, clips }));
}

export function define(command: Command): void {
  command
    .argument('<label>', 'the name of a class, new or not, or "false-alarm"')
    .argument('[audio...]', 'recordings of it (default: the last sound that the recognizer heard)');
  onTaughtModel(command, run);
  addChannelOption(command);
  addExamples(command, [
    'rsb sound teach --model home.model doorbell bell-1.wav bell-2.m4a',
    'rsb sound teach kettle',
    'rsb sound teach --component socket://robot:55555/recognizer false-alarm',
  ]);
}
