// The stage `fv`: reduces all the frames of a sound to one vector.
import type { Sound } from '../../../audio/sound.js';
import { poolBoxes } from './boxes.js';
import { type AuditoryParameters, auditoryParameters } from './parameters.js';

const SPAN_COUNT = 4;
/** Keeps the logarithms of silence finite. */
const SILENCE = 1e-9;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: readonly number[]): number => sum(values) / values.length;
const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The mean of `course` in spans of time that each hold the same share of `loudness`. */
function spanMeans(course: number[], loudness: number[]): number[] {
  const spanSize = sum(loudness) / SPAN_COUNT;
  const sums = new Array<number>(SPAN_COUNT).fill(0);
  let start = 0;
  loudness.forEach((size, frame) => {
    for (let span = 0; span < SPAN_COUNT; span++) {
      const overlap = Math.min(start + size, (span + 1) * spanSize) - Math.max(start, span * spanSize);
      if (overlap > 0) sums[span] += (course[frame] * overlap) / spanSize;
    }
    start += size;
  });
  return sums;
}

/** Describes a sound by 576 values at the defaults, whatever its gain, length and sample rate. */
export function auditoryFeatureVector(sound: Sound, partial: Partial<AuditoryParameters> = {}): Float32Array {
  const parameters = auditoryParameters(partial);
  const frames = poolBoxes(sound, parameters);
  const lagCount = parameters['fv.lag_count'];
  const bands = Array.from({ length: parameters['fv.band_count'] }, (_, band) =>
    frames.map((boxes) => Array.from(boxes.subarray(band * lagCount, (band + 1) * lagCount))),
  );
  const courses = bands.map((band) => band.map(mean));
  const loudness = frames.map((_, frame) => mean(courses.map((course) => course[frame])));
  const peak = Math.max(SILENCE, largest(courses.map(largest)));
  const floor = peak * 10 ** (-parameters['fv.range_db'] / 20);
  const level = (value: number): number => Math.log10(1 + value / floor);
  const weighted = (values: number[]): number =>
    sum(values.map((value, frame) => value * loudness[frame])) / (sum(loudness) || 1);
  return Float32Array.from(
    bands.flatMap((band, index) => {
      const course = courses[index];
      const typical = weighted(course);
      const changes = course.map((value, frame) => value - (course[frame - 1] ?? 0));
      const lags = band[0].map((_, lag) => level(weighted(band.map((boxes) => boxes[lag]))) - level(typical));
      const extremes = [typical, largest(course), weighted(changes.map(Math.abs)), largest(changes)];
      return [
        ...extremes.map(level),
        ...spanMeans(course, loudness).map(level),
        ...lags.map((value) => 4 * value),
      ];
    }),
  );
}
