// The windows by which a sound is learnt: its own, and those of changed copies in noise, as a stream would have them.
import { resample } from '../../audio/resample.js';
import { joinSamples, type Sound, usableSample } from '../../audio/sound.js';
import { fromRows, type Matrix } from '../dsp/matrix.js';
import { Random } from '../dsp/random.js';
import { indices, largest, thinned } from '../dsp/statistics.js';
import { energyOf } from '../dsp/vector.js';
import { checkSound } from '../features/pipeline.js';
import { analyserOf, rowOfAnalysis } from '../features/pretrained/analyser.js';
import { networkOf } from '../features/pretrained/store.js';
import { WINDOW_PARAMETERS } from '../find/windows/parameters.js';
import { augmentations } from '../recipe/parts.js';
import { networkIn } from '../recipe/recipe.js';
import type { Recipe } from '../recipe/types.js';
import { seedOf } from './augment/copies.js';
import { someNoise } from './augment/noise.js';

/** A window with less than this share of the loudest one's energy is a pause. */
const PAUSE = 10 ** -1.5;
/** Even the sound as it was recorded gets a little noise, since no room is digitally silent. */
const FAINT_NOISE = { type: 'noise', chance: 1, minSnr: 40, maxSnr: 40 };

/** Digital silence is strange to the network, so a window with some of it gets that noise as well. */
export function withoutSilence(window: Sound): Sound {
  const { samples } = window;
  let zeros = 0;
  for (let at = 0; at < samples.length; at++) if (samples[at] === 0) zeros++;
  if (zeros < samples.length / 5) return window;
  const context = { random: new Random(1), noises: [], continuous: true };
  return { ...window, samples: augmentations.create(FAINT_NOISE)(window, context) };
}

export interface WindowCounts {
  copies: number;
  /** Of the sound as it was recorded. A copy has a quarter as many at most. */
  windows: number;
}

/** Each yields after a pass of the network, so that a caller can let other work in. */
function* analysed(recipe: Recipe, windows: Float32Array[]): Generator<void, Matrix> {
  const analyse = analyserOf(networkOf(networkIn(recipe)));
  const rows: Float32Array[] = [];
  for (const samples of windows) {
    rows.push(rowOfAnalysis(analyse({ samples, rate: recipe.rate })));
    yield;
  }
  return fromRows(rows);
}

/** A matrix for the sound and one for each copy, with a row for each window. */
export function* windowsWithCopies(
  recipe: Recipe,
  given: Sound,
  counts: WindowCounts,
  noises: readonly Float32Array[],
): Generator<void, Matrix[]> {
  checkSound(given);
  const { rate, augment, seed } = recipe;
  const sound = resample({ ...given, samples: given.samples.map(usableSample) }, rate);
  const [size, hop] = [WINDOW_PARAMETERS.length, WINDOW_PARAMETERS.hop].map((time) =>
    Math.round(time * rate),
  );
  const random = new Random(seedOf(sound, seed));
  const described: Matrix[] = [];
  for (let copy = 0; copy <= counts.copies; copy++) {
    const context = { random, noises: copy === 0 ? [] : noises, continuous: false };
    const changed = (from: Float32Array, isNoise: boolean): Float32Array =>
      (copy === 0 ? [FAINT_NOISE] : augment.steps)
        .filter(({ type }) => (type === 'noise') === isNoise)
        .reduce((samples, step) => augmentations.create(step)({ samples, rate }, context), from);
    const [before, after] = [hop + random.below(hop), size - hop].map((length) => new Float32Array(length));
    const clean = joinSamples([before, changed(sound.samples, false), after]);
    const starts = indices(1 + Math.floor((clean.length - size) / hop)).map((index) => index * hop);
    const energies = starts.map((start) => energyOf(clean.subarray(start, start + size)));
    const least = PAUSE * largest(energies);
    const loud = starts.filter((_, index) => energies[index] >= least);
    const few = Math.min(counts.windows / 4, Math.max(2, Math.ceil(loud.length / 2)));
    const chosen = copy === 0 ? thinned(loud, counts.windows) : random.shuffled(loud).slice(0, few);
    const noisy = changed(clean, true);
    described.push(
      yield* analysed(
        recipe,
        chosen.map((start) => noisy.subarray(start, start + size)),
      ),
    );
  }
  return described;
}

/** Windows of the noises, and of steady noise. */
export function backgroundWindows(
  recipe: Recipe,
  count: number,
  noises: readonly Float32Array[],
): Generator<void, Matrix> {
  const [size, random] = [Math.round(WINDOW_PARAMETERS.length * recipe.rate), new Random(recipe.seed)];
  return analysed(
    recipe,
    indices(count).map(() => someNoise(size, recipe.rate, random, noises)),
  );
}
