import type { Command } from 'commander';
import { loadModel } from '../../../sound/model/file.js';
import { readClip } from '../../../sound/train/dataset/clip.js';
import { addExamples } from '../../arguments.js';
import { printJson, reportFailure } from '../../output.js';
import { addChannelOption, type IntakeFlags, intakeFrom } from '../../sound/intake-options.js';
import { printCells } from '../../sound/tables.js';

async function run(files: string[], flags: IntakeFlags & { model: string; json?: boolean }): Promise<void> {
  const model = await loadModel(flags.model);
  for (const file of files) {
    // One bad file must not cost the results of the others.
    const sound = await readClip({ file }, intakeFrom(flags, file)).catch(reportFailure);
    if (!sound) continue;
    const result = model.classify(sound);
    const { label, best, confidence } = result;
    if (flags.json) printJson({ file, ...result });
    else printCells(file, label, confidence.toFixed(2), ...(label === best ? [] : [`best known: ${best}`]));
  }
}

export function define(command: Command): void {
  command
    .argument('<file...>', 'audio files, each of one sound')
    .requiredOption('--model <file>', 'a model from "rsb sound train"');
  addChannelOption(command)
    .option('--json', 'print one JSON object a file, with the ranking of all classes')
    .action(run);
  addExamples(command, [
    'rsb sound classify --model sounds.model knock.wav',
    'rsb sound classify --model sounds.model --json new/*.ogg',
  ]);
}
