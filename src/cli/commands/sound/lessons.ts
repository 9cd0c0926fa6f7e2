import type { Command } from 'commander';
import { addExamples } from '../../arguments.js';
import { printJson, printLine, printNote } from '../../output.js';
import {
  jsonOf,
  lineOf,
  onTaughtModel,
  type TargetFlags,
  type TaughtModel,
} from '../../sound/taught-model.js';

type Flags = TargetFlags & { play?: string; save?: string; output?: string };

async function run(model: TaughtModel, { play, save, output = `${save}.wav`, json }: Flags): Promise<void> {
  if (play !== undefined) return model.playClip(play);
  if (save !== undefined) return model.saveClip(save, output).then(() => printLine(output));
  const lessons = await model.lessons();
  for (const lesson of lessons) json ? printJson(jsonOf(lesson)) : printLine(lineOf(lesson));
  if (lessons.length === 0 && !json) printNote('The model lists no lessons. "rsb sound teach" gives it one.');
}

export function define(command: Command): void {
  onTaughtModel(command, run);
  command
    .option('--play <id>', "play a lesson's sound")
    .option('--save <id>', "write a lesson's sound as a WAV file")
    .option('-o, --output <file>', 'that file (default: ID.wav)');
  addExamples(command, ['rsb sound lessons --model home.model', 'rsb sound lessons --play 4f0c9a1e']);
}
