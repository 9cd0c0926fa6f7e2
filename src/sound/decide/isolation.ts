import { mean } from '../dsp/statistics.js';
import { BANDS, bandsOf, frameAt, framesIn } from '../find/onset/bands.js';
import type { Segment } from '../find/segment.js';

/** Decibels over the noise floor, in the mean of the bands: at most before and after a sound, and at least within it. */
const [BEFORE, AFTER, WITHIN] = [2, 3, 3.5];
/** Frames by which an onset or offset may be off. */
const MARGIN = 2;

/** Whether a sound rises from the noise floor and sinks back into it, so that nothing else is in its segment. */
export function standsAlone({ sound, start, onset, offset }: Segment, floor: Float32Array): boolean {
  const powers = bandsOf(sound);
  const decibels = powers.map((power, at) => 10 * Math.log10(Math.max(1, power / floor[at % BANDS])));
  const level = (from: number, to: number): number => mean(decibels.subarray(from * BANDS, to * BANDS));
  const [first, last, end] = [frameAt(onset - start), frameAt(offset - start), framesIn(powers)];
  if (first <= MARGIN || last + MARGIN >= end) return false;
  return (
    level(0, first - MARGIN) < BEFORE && level(last + MARGIN, end) < AFTER && level(first, last) > WITHIN
  );
}
