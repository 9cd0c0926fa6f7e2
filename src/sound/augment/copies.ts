import type { Sound } from '../../audio/sound.js';
import type { FeaturePipeline } from '../features/pipeline.js';
import type { Matrix } from '../numeric/matrix.js';
import { Random } from '../numeric/random.js';
import { indices } from '../numeric/statistics.js';
import { augmentations } from '../recipe/parts.js';
import type { Recipe } from '../recipe/types.js';

/** A small data set gets more copies of each clip, until it has about this many examples. */
const AMPLE_EXAMPLES = 1600;

/** The features of a clip by copy and piece. Copy 0 is the clip as it was recorded. */
export type ClipFeatures = Matrix[][];

export function copiesFor({ augment }: Recipe, clips: number): number {
  if (augment.steps.length === 0) return 0;
  return Math.max(augment.copies, Math.min(augment.mostCopies, Math.floor(AMPLE_EXAMPLES / clips) - 1));
}

/** The copies depend on the sound and the seed alone, not on the order or the thread in which clips are read. */
function seedOf({ samples }: Sound, seed: number): number {
  return new Int32Array(samples.buffer, samples.byteOffset, samples.length).reduce(
    (hash, bits) => Math.imul(hash ^ bits, 0x01000193) + (hash >>> 15),
    seed,
  );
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
