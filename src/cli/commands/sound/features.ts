import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { addOptions } from '../../../component/options.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { FEATURE_OPTIONS } from '../../../hearing/model/options.js';
import { FeaturePipeline } from '../../../sound/features/pipeline.js';
import { loadModel } from '../../../sound/model/file.js';
import { type RecipeFlags, recipeFrom } from '../../../sound/recipe/flags.js';
import { type Clip, readDataset } from '../../../sound/train/dataset/dataset.js';
import { featureCsv } from '../../../sound/train/dataset/feature-csv.js';
import { addExamples } from '../../arguments.js';
import { addChannelOption, faultPrinter, type IntakeFlags } from '../../sound/intake-options.js';
import { addAudioOption, datasetOptionsFrom, isDataset, type SourceFlags } from '../../sound/sources.js';

interface Flags extends RecipeFlags, IntakeFlags, SourceFlags {
  model?: string;
  output?: string;
}

async function clipsOf(source: string, flags: Flags): Promise<Clip[]> {
  return (await isDataset(source))
    ? readDataset(source, datasetOptionsFrom(flags))
    : [{ file: source, labels: {}, tags: {} }];
}

async function run(sources: string[], flags: Flags): Promise<void> {
  const pipeline = new FeaturePipeline(
    flags.model === undefined ? await recipeFrom(flags) : (await loadModel(flags.model)).recipe,
  );
  const clips = await Promise.all(sources.map((source) => clipsOf(source, flags)));
  const text = featureCsv(pipeline, clips.flat(), {
    useChannels: flags.useChannels,
    onFault: faultPrinter(),
  });
  if (flags.output !== undefined) {
    return writeFileAtomically(flags.output, async (file) => {
      for await (const lines of text) await file.writeFile(lines);
    });
  }
  for await (const lines of text) if (!process.stdout.write(lines)) await once(process.stdout, 'drain');
}

export function define(command: Command): void {
  command
    .argument('<source...>', 'audio files, soundbanks or metadata.csv files')
    .option('-o, --output <file>', 'write the CSV here instead of to stdout')
    .addOption(
      new Option('--model <file>', "use this model's recipe").conflicts([
        'preset',
        'recipe',
        'network',
        'onnx',
        'window',
        'hop',
        'aimcconfig',
      ]),
    );
  addChannelOption(addOptions(addAudioOption(command), FEATURE_OPTIONS))
    .addHelpText(
      'after',
      "\nThe CSV has AISP's layout and no header: window, sub-window, number of values, labels, values.",
    )
    .action(run);
  addExamples(command, [
    'rsb sound features sounds/ -o features.csv',
    'rsb sound features knock.wav --preset gmm',
  ]);
}
