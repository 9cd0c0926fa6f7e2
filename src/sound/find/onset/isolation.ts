import { mean } from '../../dsp/statistics.js';
import type { Segment } from '../segment.js';
import { BANDS, bandsOf, frameAt, framesIn } from './bands.js';
import type { RoomParameters } from './parameters.js';

/** Frames by which an onset or offset may be off. */
const MARGIN = 2;

/** Whether a sound rises from the noise floor and sinks back into it, so that nothing else is in its segment. */
export function isIsolated(
  { sound, start, onset, offset }: Segment,
  floor: Float32Array,
  { isolatedBefore, isolatedAfter, isolatedWithin }: RoomParameters,
): boolean {
  const powers = bandsOf(sound);
  const decibels = powers.map((power, at) => 10 * Math.log10(Math.max(1, power / floor[at % BANDS])));
  const level = (from: number, to: number): number => mean(decibels.subarray(from * BANDS, to * BANDS));
  const [first, last, end] = [frameAt(onset - start), frameAt(offset - start), framesIn(powers)];
  if (first <= MARGIN || last + MARGIN >= end) return false;
  return (
    level(0, first - MARGIN) < isolatedBefore &&
    level(last + MARGIN, end) < isolatedAfter &&
    level(first, last) > isolatedWithin
  );
}
