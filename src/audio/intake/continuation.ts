// Guesses how audio goes on: it repeats the stretch of the past that fits best. The seam is hidden by
// linear prediction, since a step of any size would be a click in the bands where the background is faint.

/** Seconds that are compared, and how far back the repeated stretch may begin. */
const MATCH = 0.02;
const LONGEST_LAG = 0.14;
/** Seconds of the past that are of use, and that are needed. */
export const USEFUL_PAST = MATCH + LONGEST_LAG;
export const NEEDED_PAST = 2 * MATCH;

const COMPARED_SAMPLES = 97;
/** Lags are first tried at this rate, in Hz. */
const COARSE_RATE = 4000;
const ORDER = 32;

function bestLag(past: Float32Array, rate: number): number {
  const match = Math.round(MATCH * rate);
  const stride = Math.ceil(match / COMPARED_SAMPLES);
  const longest = past.length - match;
  // A short stretch, repeated, would turn noise into a buzz.
  const shortest = Math.ceil(longest / 4);
  const search = (from: number, to: number, step: number): number => {
    let [best, least] = [from, Infinity];
    for (let lag = from; lag <= to; lag += step) {
      let error = 0;
      for (let i = past.length - 1; i >= longest; i -= stride) error += (past[i] - past[i - lag]) ** 2;
      if (error < least) [best, least] = [lag, error];
    }
    return best;
  };
  const step = Math.ceil(rate / COARSE_RATE);
  const rough = search(shortest, longest, step);
  return search(Math.max(shortest, rough - step), Math.min(longest, rough + step), 1);
}

/** The weights that predict a sample from those before it, nearest first, by Burg's method. They are stable. */
function predictor(samples: Float64Array, order: number): number[] {
  const [forward, backward] = [samples.slice(), samples.slice()];
  let weights: number[] = [];
  for (let stage = 1; stage <= order; stage++) {
    let [product, energy] = [0, Number.MIN_VALUE];
    for (let i = stage; i < samples.length; i++) {
      product += forward[i] * backward[i - 1];
      energy += forward[i] ** 2 + backward[i - 1] ** 2;
    }
    const reflection = (2 * product) / energy;
    for (let i = samples.length - 1; i >= stage; i--) {
      backward[i] = backward[i - 1] - reflection * forward[i];
      forward[i] -= reflection * backward[i - 1];
    }
    weights = [...weights.map((weight, k, all) => weight - reflection * all[stage - 2 - k]), reflection];
  }
  return weights;
}

/** From 1 down to 0 as `share` goes from 0 to 1, without a kink. */
export const fadeOut = (share: number): number => 0.5 + 0.5 * Math.cos(Math.PI * share);

/** `count` samples that follow `past` without a seam. It must be at least `NEEDED_PAST` long. */
export function continuation(past: Float32Array, count: number, rate: number): Float32Array {
  const lag = bestLag(past, rate);
  const match = Math.round(MATCH * rate);
  // What the repeated stretch misses before the seam rings on after it.
  const miss = new Float64Array(2 * match);
  for (let i = 0, at = past.length - match; i < match; i++, at++) miss[i] = past[at] - past[at - lag];
  const weights = predictor(miss.subarray(0, match), Math.min(ORDER, match >> 2));
  const samples = new Float32Array(count);
  for (let i = 0; i < count; i++) {
    samples[i] = i < lag ? past[past.length - lag + i] : samples[i - lag];
    if (i >= match) continue;
    for (let k = 0; k < weights.length; k++) miss[match + i] += weights[k] * miss[match + i - 1 - k];
    samples[i] += fadeOut(i / match) * miss[match + i];
  }
  return samples;
}
