// What `train` and `evaluate` have in common.
import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import type { Progress, TrainOptions } from '../../sound/train/options.js';
import { numberIn, repeated } from '../arguments.js';
import { addChannelOption, faultPrinter, type IntakeFlags } from './intake-options.js';
import { addFeatureOptions, addLearningOptions, type RecipeFlags, recipeFrom } from './recipe-options.js';
import { addAudioOption, datasetOptionsFrom, type SourceFlags } from './sources.js';

export interface TrainingFlags extends RecipeFlags, IntakeFlags, SourceFlags {
  label?: string;
  noise?: string[];
  cache?: string | false;
  threads?: number;
  quiet?: boolean;
  json?: boolean;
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
  return addLearningOptions(addFeatureOptions(addChannelOption(command)))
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

const BAR_WIDTH = 30;

export function networkLine(done: number, total: number, seconds: number): string {
  const bar = '#'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-');
  const left = Math.ceil((seconds * (total - done)) / done);
  const time =
    done < 20 || done === total
      ? ''
      : `, ${Math.floor(left / 60)}:${String(left % 60).padStart(2, '0')} left`;
  return `Network: [${bar}] ${Math.floor((100 * done) / total)}%${time}`;
}

/** One line that is rewritten in a terminal; elsewhere a line for every tenth. */
function progressPrinter(): (progress: Progress) => void {
  let shown = '';
  let firstStep = 0;
  return ({ stage, done, total, cached }) => {
    if (done <= 1) firstStep = performance.now();
    const line = {
      features: `Features: ${done} of ${total} clips${cached > 0 ? ` (${cached} from the cache)` : ''}`,
      fit: `Models trained: ${done} of ${total}`,
      network: networkLine(done, total, (performance.now() - firstStep) / 1000),
    }[stage];
    const tenth = `${stage} ${Math.floor((10 * done) / total)}`;
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K${done === total ? '\n' : ''}`);
    else if (tenth !== shown) process.stderr.write(`${line}\n`);
    shown = tenth;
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
