// How a sound began, in a form that shows whether another began in just the same way.
import { indices, largest } from '../../dsp/statistics.js';
import { BANDS } from './bands.js';
import { POWER_OF_CODE, type Sample } from './material.js';
import { EARLY_DELAY } from './network/layers.js';

/** A pattern has the hops from a little before an onset up to the moment of an early name. */
export const PATTERN_BEFORE = 5;
export const PATTERN_HOPS = PATTERN_BEFORE + EARLY_DELAY + 1;
const COLUMNS = BANDS / 2;
const MOST_SHIFT = 3;

/** Loudness by hop and pair of bands. */
export function loudnessPattern(hops: readonly Float32Array[]): Float32Array {
  return new Float32Array(hops.length * COLUMNS).map((_, at) => {
    const [powers, band] = [hops[Math.floor(at / COLUMNS)], 2 * (at % COLUMNS)];
    return (powers[band] + powers[band + 1]) ** 0.25;
  });
}

/** The pattern of the 20 dB under a sound's peak, at a peak of 1: the same at any gain and over most backgrounds. */
export function peakPattern(
  hops: readonly Float32Array[],
  background: Float32Array = new Float32Array(BANDS),
): Float32Array {
  const own = hops.map((powers) => powers.map((power, band) => power - 2 * background[band]));
  const peak = Math.max(1e-20, ...own.map(largest));
  return loudnessPattern(own.map((powers) => powers.map((power) => Math.max(0.01, power / peak))));
}

/** The peak pattern of a sample, as if it were heard in silence. */
export function peakPatternOfSample({ codes }: Sample): Float32Array {
  const powerAt = (frame: number, band: number): number => POWER_OF_CODE[codes[frame * BANDS + band] ?? 0];
  const frames = indices(PATTERN_HOPS).map((hop) => 2 * (hop - PATTERN_BEFORE));
  return peakPattern(
    frames.map((frame) =>
      new Float32Array(BANDS).map((_, band) => powerAt(frame, band) + powerAt(frame + 1, band)),
    ),
  );
}

/** How much a pattern changes over time. */
function changeOf(pattern: Float32Array): number {
  let change = 0;
  for (let column = 0; column < COLUMNS; column++) {
    let [total, squares] = [0, 0];
    for (let at = column; at < pattern.length; at += COLUMNS) {
      total += pattern[at];
      squares += pattern[at] ** 2;
    }
    change += squares - total ** 2 / PATTERN_HOPS;
  }
  return change / pattern.length;
}

/** 0 for equal patterns, and about 1 for unrelated ones of the same level and spectrum. */
export function difference(first: Float32Array, second: Float32Array): number {
  let least = Infinity;
  for (let shift = -MOST_SHIFT * COLUMNS; shift <= MOST_SHIFT * COLUMNS; shift += COLUMNS) {
    let total = 0;
    for (let at = Math.max(0, -shift); at < first.length - Math.max(0, shift); at++)
      total += (first[at] - second[at + shift]) ** 2;
    least = Math.min(least, total / (first.length - Math.abs(shift)));
  }
  return least / (changeOf(first) + changeOf(second) + 1e-20);
}
