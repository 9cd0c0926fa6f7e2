import { availableParallelism } from 'node:os';
import { checkChoice } from '../../audio/intake/channel-choice.js';
import { InputError } from '../../errors.js';
import { cachePath, packageVersion } from '../../files/package.js';
import { indices } from '../dsp/statistics.js';
import { FeaturePipeline } from '../features/pipeline.js';
import { option, readOption } from '../parts/options.js';
import { isBuiltIn, runsOnThreads } from '../recipe/recipe.js';
import type { Recipe } from '../recipe/types.js';
import { JobThread } from '../threads.js';
import { copiesFor } from './augment/copies.js';
import { FeatureCache } from './cache.js';
import { readingOrder } from './dataset/clip.js';
import { type UnreadableFile, UnreadableFilesError } from './dataset/unreadable.js';
import {
  type ClipSource,
  clipDescriber,
  type DescribedClip,
  type DescribeSetup,
  hashOf,
  soundDescriber,
} from './describe-clip.js';
import { noisesFor, usesNoise } from './noise.js';
import type { TrainOptions } from './options.js';

type Outcome = DescribedClip | UnreadableFile;
type Lane = Pick<JobThread<ClipSource, Outcome>, 'run' | 'close'>;

/** A thread takes about as long to start and warm up as this many short clips take. */
const CLIPS_A_THREAD = 8;
const MOST_THREADS = 16;

/** The features of a short chirp are part of the key, so that entries do not outlive a change to a part's code. */
function saltOf({ recipe, copies, noises, useChannels }: DescribeSetup): string {
  const pipeline = new FeaturePipeline(recipe);
  const samples = new Float32Array(recipe.rate / 10).map((_, i) => Math.sin(i * i * 1e-4) / 2);
  const probe = soundDescriber({ recipe, copies: Math.min(copies, 3), noises })({
    samples,
    rate: recipe.rate,
  });
  const settings = [
    packageVersion(),
    pipeline.fingerprint,
    recipe.windows,
    recipe.augment.steps,
    recipe.seed,
    copies,
    useChannels,
  ];
  return hashOf(JSON.stringify(settings), ...noises, ...probe.flat().map(({ values }) => values));
}

async function setUp(
  recipe: Recipe,
  clips: number,
  { noise = [], cache, useChannels }: TrainOptions,
): Promise<DescribeSetup> {
  checkChoice(useChannels);
  const copies = copiesFor(recipe, clips);
  if (noise.length > 0 && !usesNoise(recipe, copies)) {
    throw new InputError(
      'This recipe adds no noise, so recordings of noise would go unused. Give it augmented copies (--copies N) and a "noise" step.',
    );
  }
  const noises = await noisesFor(recipe, { noise, useChannels });
  const setup = { recipe, copies, useChannels, noises };
  if (cache === false || !isBuiltIn(recipe)) return setup;
  return { ...setup, cache: { folder: cache ?? cachePath('features'), salt: saltOf(setup) } };
}

function openLanes(setup: DescribeSetup, clips: number, threads: number | undefined): Lane[] {
  const usual = Math.min(availableParallelism(), MOST_THREADS, Math.floor(clips / CLIPS_A_THREAD));
  const count = Math.min(clips, readOption(option.integer(usual, 0, 256), threads, 'threads'));
  if (count === 0 || !runsOnThreads(setup.recipe))
    return [{ run: clipDescriber(setup), close: async () => {} }];
  return indices(count).map(() => new JobThread('train/describe-worker', setup));
}

/** The features of every clip and of its augmented copies. Unreadable files are reported all together. */
export async function describeAll(
  sources: readonly ClipSource[],
  recipe: Recipe,
  options: TrainOptions,
): Promise<DescribedClip[]> {
  const { onProgress, signal } = options;
  const setup = await setUp(recipe, sources.length, options);
  const outcomes: Outcome[] = [];
  const progress = { stage: 'features' as const, done: 0, total: sources.length, cached: 0 };
  const order = readingOrder(sources.map((source) => ('file' in source ? source : {})));
  let next = 0;
  const work = async (lane: Lane): Promise<void> => {
    while (next < sources.length) {
      signal?.throwIfAborted();
      const index = order[next++];
      const outcome = await lane.run(sources[index], signal);
      outcomes[index] = outcome;
      progress.done++;
      if ('cached' in outcome && outcome.cached) progress.cached++;
      onProgress?.({ ...progress });
    }
  };
  const lanes = openLanes(setup, sources.length, options.threads);
  try {
    await Promise.all(lanes.map(work));
  } finally {
    await Promise.all(lanes.map((lane) => lane.close()));
    if (setup.cache && progress.cached < progress.done) await new FeatureCache(setup.cache.folder).trim();
  }
  const problems = outcomes.filter((outcome) => 'reason' in outcome);
  if (problems.length > 0) throw new UnreadableFilesError(problems);
  const described = outcomes as DescribedClip[];
  for (const [index, source] of sources.entries()) {
    if ('file' in source) for (const fault of described[index].faults) options.onFault?.(fault, source.file);
  }
  return described;
}
