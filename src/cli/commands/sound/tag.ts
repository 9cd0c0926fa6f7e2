import type { Command } from 'commander';
import { addOptions, type OptionValues } from '../../../component/options.js';
import { InputError } from '../../../errors.js';
import { openTagger, taggerOptions } from '../../../hearing/tagger-options.js';
import type { Model } from '../../../sound/model/model.js';
import { recognize } from '../../../sound/recognize.js';
import { readClip } from '../../../sound/train/dataset/clip.js';
import { addExamples } from '../../arguments.js';
import { printJson, reportFailure } from '../../output.js';
import { addChannelOption, type IntakeFlags, intakeFrom } from '../../sound/intake-options.js';
import { printCells } from '../../sound/tables.js';

type Flags = OptionValues<typeof taggerOptions> &
  IntakeFlags & { events?: boolean; list?: boolean; json?: boolean };

async function tagWhole(tagger: Model, file: string, flags: Flags): Promise<void> {
  const { label, best, confidence, ranking } = tagger.classify(
    await readClip({ file }, intakeFrom(flags, file)),
  );
  if (flags.json) return printJson({ file, label, best, confidence, ranking });
  const others = ranking.slice(1, 4).map((other) => `${other.label} ${other.confidence.toFixed(2)}`);
  const next = others.length > 0 ? [`next: ${others.join('; ')}`] : [];
  printCells(file, label, confidence.toFixed(2), ...(label === best ? next : [`best known: ${best}`]));
}

async function tagEvents(tagger: Model, file: string, flags: Flags, isAlone: boolean): Promise<void> {
  for await (const event of recognize(tagger, file, intakeFrom(flags, file))) {
    const { onset, offset, label, confidence, ranking } = event;
    const cells = [onset.toFixed(3), offset.toFixed(3), label, confidence.toFixed(2)];
    if (flags.json) printJson({ file, onset, offset, label, confidence, ranking });
    else printCells(...cells, ...(isAlone ? [] : [file]));
  }
}

async function run(files: string[], flags: Flags): Promise<void> {
  if (files.length === 0 && !flags.list)
    throw new InputError('Give the audio files to tag, or --list for the sounds that the network knows.');
  const tagger = await openTagger({ options: flags });
  if (flags.list) {
    for (const label of tagger.labels) flags.json ? printJson({ label }) : printCells(label);
    return;
  }
  const tag = flags.events ? tagEvents : tagWhole;
  // One bad file must not cost the results of the others.
  for (const file of files) await tag(tagger, file, flags, files.length === 1).catch(reportFailure);
}

export function define(command: Command): void {
  addChannelOption(addOptions(command.argument('[file...]', 'audio files'), taggerOptions))
    .option('--events', 'print when each sound is heard, as the tagger would, instead of one label a file')
    .option('--list', 'print the sounds that the network knows')
    .option('--json', 'print one JSON object a file or event, with a ranking')
    .action(run);
  addExamples(command, [
    'rsb sound tag bark.wav rain.ogg',
    'rsb sound tag --network mn10 --sounds "dog,rain,baby cry" --events night.flac',
    'rsb sound tag --onnx mn04_as.onnx --list',
  ]);
}
