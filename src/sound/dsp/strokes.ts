// How loud a sound is, and how many distinct strokes it has, such as knocks, barks or beeps.
import type { Sound } from '../../audio/sound.js';

/** Seconds from one value of an envelope to the next. */
export const ENVELOPE_STEP = 0.01;
/** In steps: over how many the level is taken, and the strokes; and the least from one stroke to the next. */
const LEVEL_STEPS = 5;
const STROKE_STEPS = 3;
const STROKE_SPACING = 8;
/** dB: a stroke rises this far from the dip before it, and lies at most so far below the loudest. */
const STROKE_RISE = 9;
const STROKE_RANGE = 18;
/** dB: the sound must have fallen this far from a stroke before the next can begin. */
const STROKE_FALL = 7;
const SILENCE = -120;
/** Hz. Below it, a door or a fan rumbles on between the strokes. */
const RUMBLE = 200;

/** How loud a sound was, and how often it struck. */
export interface Loudness {
  /** Of the loudest 50 ms, in dB below full scale: a negative number. */
  level: number;
  /** Distinct strokes, such as three knocks. A steady sound has one. */
  count: number;
}

export const decibelsOf = (power: number): number => Math.max(SILENCE, 10 * Math.log10(power));

/** The mean power above `cutoff` Hz in each step, the last of which may be cut short. */
export function envelopeOf({ samples, rate }: Sound, cutoff = RUMBLE): number[] {
  const step = Math.max(1, Math.round(ENVELOPE_STEP * rate));
  const follow = 1 - Math.exp((-2 * Math.PI * cutoff) / rate);
  const powers: number[] = [];
  let [low, lower] = [cutoff && samples[0], 0];
  for (let start = 0; start < samples.length; start += step) {
    const end = Math.min(samples.length, start + step);
    let sum = 0;
    for (let i = start; i < end; i++) {
      const high = samples[i] - low;
      const higher = high - lower;
      low += follow * high;
      lower += follow * higher;
      sum += higher * higher;
    }
    powers.push(sum / step);
  }
  return powers;
}

/** In dB, each over the `steps` that end with it. */
export function levelsOf(envelope: readonly number[], steps: number): number[] {
  return envelope.map((_, last) => {
    const first = Math.max(0, last + 1 - steps);
    let sum = 0;
    for (let i = first; i <= last; i++) sum += envelope[i];
    return decibelsOf(sum / Math.min(steps, envelope.length));
  });
}

const highestOf = (levels: number[]): number => levels.reduce((a, b) => Math.max(a, b), SILENCE);

export function strokesIn(envelope: readonly number[]): number {
  const levels = levelsOf(envelope, STROKE_STEPS);
  const least = highestOf(levels) - STROKE_RANGE;
  // A sound that is loud at once was cut out at its onset, and so has risen already.
  let dip = highestOf(levels.slice(0, STROKE_SPACING)) > least + STROKE_RISE ? SILENCE : Infinity;
  let peak: number | undefined;
  let [count, begun] = [0, -Infinity];
  for (const [step, level] of levels.entries()) {
    if (peak === undefined) {
      if (step >= STROKE_STEPS - 1) dip = Math.min(dip, level);
      if (level < Math.max(least, dip + STROKE_RISE)) continue;
      if (step - begun >= STROKE_SPACING) [count, begun] = [count + 1, step];
      peak = level;
    } else if (level < peak - STROKE_FALL) [dip, peak] = [level, undefined];
    else peak = Math.max(peak, level);
  }
  return Math.max(1, count);
}

/** The envelope is that of the whole sound, with no cutoff. */
export function levelIn(envelope: readonly number[]): number {
  const level = highestOf(levelsOf(envelope, LEVEL_STEPS));
  return Math.min(-0.1, Math.round(10 * level) / 10);
}

/** Of the samples from `onset` to `offset`. */
export function levelAndCount({ samples, rate }: Sound, onset = 0, offset = samples.length): Loudness {
  const sound = { samples: samples.subarray(Math.max(0, onset), offset), rate };
  return { level: levelIn(envelopeOf(sound, 0)), count: strokesIn(envelopeOf(sound)) };
}
