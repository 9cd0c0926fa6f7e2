// What `train` and `evaluate` have in common.
import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { addOptions } from '../../component/options.js';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import { FEATURE_OPTIONS } from '../../hearing/model/options.js';
import { barOf, progressLine } from '../../sound/features/pretrained/progress-bar.js';
import { type RecipeFlags, recipeFrom } from '../../sound/recipe/flags.js';
import type { Progress, TrainOptions } from '../../sound/train/options.js';
import { numberIn, repeated } from '../arguments.js';
import { addChannelOption, faultPrinter, type IntakeFlags } from './intake-options.js';
import { addAudioOption, datasetOptionsFrom, type SourceFlags } from './sources.js';

export interface TrainingFlags extends RecipeFlags, IntakeFlags, SourceFlags {
  label?: string;
  noise?: string[];
  cache?: string | false;
  threads?: number;
  quiet?: boolean;
  json?: boolean;
}

/** The flags that decide what is learned from the features. */
function addLearningOptions(command: Command): Command {
  const count = numberIn({ min: 1, integer: true });
  return command
    .option('--quick', 'robot preset: train in seconds, without the network that parts crowded sounds')
    .option(
      '--copies <n>',
      'augmented copies of each clip; 0 for none',
      numberIn({ min: 0, max: 100, integer: true }),
    )
    .option(
      '--unknown <share>',
      'share of known sounds that may be called unknown; 0 for none',
      numberIn({ min: 0, max: 0.5 }),
    )
    .option('--seed <n>', 'seed of all that is random (default: 1)', numberIn({ min: 0, integer: true }))
    .option('--numbersubspaces <n>', 'soundrec preset: subspaces of the quantizer (default: 144)', count)
    .option('--dimensionnality <n>', 'soundrec preset: values in a subspace (default: 4)', count)
    .option('--kmeans <n>', 'soundrec preset: centroids of a subspace (default: 20)', count);
}

export function addTrainingOptions(command: Command): Command {
  addAudioOption(command)
    .argument(
      '<source>',
      'a soundbank (a folder for each class), a metadata table or its folder, or annotated recordings',
    )
    .option('--label <name>', 'which label to learn, if the sounds have several')
    .option(
      '--noise <path>',
      "a recording of the robot's own noise, or a folder of them (repeatable)",
      repeated,
    );
  return addLearningOptions(addOptions(addChannelOption(command), FEATURE_OPTIONS))
    .option('--cache <folder>', 'where features are cached (default: rsb-node/features in your cache folder)')
    .option('--no-cache', 'neither read nor write cached features')
    .option(
      '--threads <n>',
      'worker threads (default: one a core)',
      numberIn({ min: 0, max: 256, integer: true }),
    )
    .option('-q, --quiet', 'show no progress')
    .option('--json', 'print the result as one JSON object');
}

function networkLine(done: number, total: number, seconds: number): string {
  const left = Math.ceil((seconds * (total - done)) / done);
  const time = `, ${Math.floor(left / 60)}:${String(left % 60).padStart(2, '0')} left`;
  return `Network: ${barOf(done / total)} ${Math.floor((100 * done) / total)}%${done < 20 || done === total ? '' : time}`;
}

/** Gives the function that puts the progress of one training into words. */
export function progressWords(): (progress: Progress) => string {
  let firstStep = 0;
  return ({ stage, done, total, cached }) => {
    if (done <= 1) firstStep = performance.now();
    return {
      features: `Features: ${done} of ${total} clips${cached > 0 ? ` (${cached} from the cache)` : ''}`,
      fit: `Models trained: ${done} of ${total}`,
      network: networkLine(done, total, (performance.now() - firstStep) / 1000),
    }[stage];
  };
}

function progressPrinter(): (progress: Progress) => void {
  const [wordsFor, show] = [progressWords(), progressLine()];
  return (progress) => {
    const { stage, done, total } = progress;
    show(wordsFor(progress), `${stage} ${Math.floor((10 * done) / total)}`, done === total);
  };
}

export async function trainOptionsFrom(flags: TrainingFlags): Promise<TrainOptions> {
  const { label, noise, cache, threads, quiet, useChannels } = flags;
  return {
    ...datasetOptionsFrom(flags),
    recipe: await recipeFrom(flags),
    label,
    noise,
    cache,
    threads,
    useChannels,
    onFault: faultPrinter(),
    onProgress: quiet ? undefined : progressPrinter(),
  };
}

/** Fails now rather than after minutes of training. */
export async function checkWritable(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder. Name a file.`);
  await access(existing ? path : dirname(path), constants.W_OK).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}
