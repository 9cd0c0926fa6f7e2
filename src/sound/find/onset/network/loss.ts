// Cross-entropy on what the heads should say of a scene. Each function also writes its derivative by the scores.
import { type Matrix, rowOf } from '../../../dsp/matrix.js';
import { EARLY_DELAY, type Head, LATE_DELAY, NOTHING, OTHER, SOUNDING_DELAY } from './layers.js';

/** A sound in a scene. Times are in hops; the onset is negative if it began earlier. */
export interface Placed {
  kind: number;
  onset: number;
  offset: number;
}

/** Hops around an onset that count as one, and those beyond them that may go either way. */
const ONSET_REACH = 1.5;
const DOUBT_REACH = 2.5;
/** Onsets are rare, so each counts for more. */
const ONSET_WEIGHT = 2;
const SOUNDING_WEIGHT = 0.25;
/** A smaller derivative changes nothing, and could become a slow denormal number. */
const NEGLIGIBLE = 1e-7;

/** Writes the softmax of the first `kinds` scores to `to`. */
export function shares(scores: Float32Array, kinds: number, to: Float32Array): Float32Array {
  let [most, total] = [-Infinity, 0];
  for (let kind = 0; kind < kinds; kind++) most = Math.max(most, scores[kind]);
  for (let kind = 0; kind < kinds; kind++) {
    to[kind] = Math.exp(scores[kind] - most) + NEGLIGIBLE;
    total += to[kind];
  }
  for (let kind = 0; kind < kinds; kind++) to[kind] /= total;
  return to;
}

export const sigmoid = (score: number): number => 1 / (1 + Math.exp(-score));

function onsetLoss(scores: Matrix, errors: Matrix, delay: number, kinds: number, sounds: Placed[]): number {
  let loss = 0;
  for (let row = 0; row < scores.rows; row++) {
    let [kind, distance] = [NOTHING, DOUBT_REACH];
    for (const sound of sounds) {
      const away = Math.abs(row - delay + 0.5 - sound.onset);
      if (away < distance) [kind, distance] = [sound.kind, away];
    }
    if (kind !== NOTHING && distance > ONSET_REACH) continue;
    const weight = kind === NOTHING ? 1 : ONSET_WEIGHT;
    const error = shares(rowOf(scores, row), kinds, rowOf(errors, row));
    loss -= weight * Math.log(error[kind]);
    error[kind] -= 1;
    for (let i = 0; i < kinds; i++) error[i] *= weight;
  }
  return loss;
}

function soundingLoss(scores: Matrix, errors: Matrix, kinds: number, sounds: Placed[]): number {
  for (const { kind, onset, offset } of sounds) {
    const end = Math.min(scores.rows, Math.round(offset) + SOUNDING_DELAY);
    for (let row = Math.max(0, Math.round(onset) + SOUNDING_DELAY); row < end; row++)
      errors.values[row * errors.columns + kind] = 1;
  }
  let loss = 0;
  for (let row = 0; row < scores.rows; row++) {
    for (let at = row * scores.columns + OTHER; at < row * scores.columns + kinds; at++) {
      const error = sigmoid(scores.values[at]) - errors.values[at];
      errors.values[at] = Math.abs(error) < NEGLIGIBLE ? 0 : SOUNDING_WEIGHT * error;
      if (Math.abs(error) > 1e-3) loss -= SOUNDING_WEIGHT * Math.log(1 + NEGLIGIBLE - Math.abs(error));
    }
  }
  return loss;
}

export function lossOf(
  scores: Record<Head, Matrix>,
  errors: Record<Head, Matrix>,
  kinds: number,
  sounds: Placed[],
): number {
  return (
    onsetLoss(scores.early, errors.early, EARLY_DELAY, kinds, sounds) +
    onsetLoss(scores.late, errors.late, LATE_DELAY, kinds, sounds) +
    soundingLoss(scores.sounding, errors.sounding, kinds, sounds)
  );
}
