import type { Sound } from '../../../audio/sound.js';
import type { Matrix } from '../../dsp/matrix.js';
import { Random } from '../../dsp/random.js';
import { indices } from '../../dsp/statistics.js';
import { energyOf } from '../../dsp/vector.js';
import type { FeaturePipeline } from '../../features/pipeline.js';
import { augmentations } from '../../recipe/parts.js';
import type { Recipe } from '../../recipe/types.js';

/** A small data set gets more copies of each clip, until it has about this many examples. */
const AMPLE_EXAMPLES = 1500;

/** The features of a clip by copy and piece. Copy 0 is the clip as it was recorded. */
export type ClipFeatures = Matrix[][];

export function copiesFor({ augment, windows }: Recipe, clips: number): number {
  if (augment.steps.length === 0) return 0;
  // A clip holds any number of windows, so the number of clips says nothing about the size of the data set.
  if (windows) return augment.copies;
  return Math.max(augment.copies, Math.min(augment.mostCopies, Math.floor(AMPLE_EXAMPLES / clips) - 1));
}

/** The copies depend on the sound and the seed alone, not on the order or the thread in which clips are read. */
export function seedOf({ samples }: Sound, seed: number): number {
  const [energyBits] = new Int32Array(Float32Array.of(energyOf(samples)).buffer);
  return energyBits ^ Math.imul(samples.length, 0x01000193) ^ Math.imul(seed, 0x9e3779b1);
}

export function describeWithCopies(
  pipeline: FeaturePipeline,
  sound: Sound,
  copies: number,
  noises: readonly Float32Array[] = [],
): ClipFeatures {
  const { augment, windows, seed, rate } = pipeline.recipe;
  const steps = augment.steps.map((step) => augmentations.create(step));
  const pieces = pipeline.pieces(sound);
  const context = { random: new Random(seedOf(pieces[0], seed)), noises, continuous: windows !== undefined };
  const changed = (piece: Sound): Sound =>
    steps.reduce((current, step) => ({ samples: step(current, context), rate }), piece);
  return indices(copies + 1).map((copy) =>
    pieces.map((piece) => pipeline.describe(copy === 0 ? piece : changed(piece))),
  );
}
