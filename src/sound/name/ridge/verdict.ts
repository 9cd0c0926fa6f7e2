import { groupBy } from '../../../group-by.js';
import { indexOfLargest, indices, mean, quantile, sum } from '../../dsp/statistics.js';
import type { Verdict } from '../classifier.js';
import type { RowTags } from '../rows.js';

/** A class with this many recordings scores half as high, on its own new sounds, as one with very many. */
const HALF_STRENGTH = 3;
/** How much the distance to the nearest example counts beside the best score, in telling known sounds from strange ones. */
const DISTANCE_WEIGHT = 0.35;
/** Squared distances below this, where the mean is 2, are all simply near. */
const NEAR = 0.3;
/** A class's spread counts as if this many further recordings had shown the average spread. */
const PRIOR_RECORDINGS = 3;
/** A sound this familiar is known, however alike the examples of its class happened to be. */
export const SURELY_KNOWN = 0.65;

/** The squared distance to the nearest support row of each class, leaving out the rows of one group. */
export function nearestByClass(
  distances: Float32Array,
  { labels, groups }: RowTags,
  classes: number,
  without = -1,
): number[] {
  const nearest = new Array<number>(classes).fill(4);
  for (let row = 0; row < distances.length; row++) {
    if (distances[row] < nearest[labels[row]] && groups[row] !== without)
      nearest[labels[row]] = distances[row];
  }
  return nearest;
}

/** How far apart the recordings of each class lie, as a multiple of the average: rain varies less than barking. */
export function classSpreads(recordings: { label: number; distance: number }[], classes: number): number[] {
  const average = mean(recordings.map(({ distance }) => Math.max(NEAR, distance)));
  const byClass = groupBy(recordings, ({ label }) => label);
  return indices(classes).map((label) => {
    const own = (byClass.get(label) ?? []).map(({ distance }) => Math.max(NEAR, distance) / average);
    return (sum(own) + PRIOR_RECORDINGS) / (own.length + PRIOR_RECORDINGS);
  });
}

/** Factors on the scores that give a class with few recordings, such as one just taught, a fair chance. */
function classGains({ labels, groups }: RowTags, classes: number): number[] {
  const rows = groupBy(labels.keys(), (row) => labels[row]);
  const counts = indices(classes).map(
    (label) => new Set(rows.get(label)?.map((row) => groups[row])).size || 1,
  );
  const typical = quantile(counts, 0.75);
  return counts.map((count) => Math.max(1, (1 + HALF_STRENGTH / count) / (1 + HALF_STRENGTH / typical)));
}

/** Gives the function from the regression's outputs and `nearestByClass` to a verdict. */
export function verdictsBy(
  support: RowTags,
  spreads: number[],
): (outputs: Float32Array, nearest: number[]) => Verdict {
  const gains = classGains(support, spreads.length);
  return (outputs, nearest) => {
    const scores = Array.from(outputs, (output, label) => (output > 0 ? output * gains[label] : output));
    const best = indexOfLargest(scores);
    const distance = Math.max(NEAR, nearest[best] / spreads[best]);
    return { scores, familiarity: Math.min(1, scores[best]) - DISTANCE_WEIGHT * Math.log(distance) };
  };
}
