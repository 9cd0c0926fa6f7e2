import { joinSamples } from '../../../audio/sound.js';
import { fromRows, type Matrix, rowRange, rowsOf, tabulate, transpose } from '../../dsp/matrix.js';
import { indices, quantileOfSorted } from '../../dsp/statistics.js';
import { amplified, momentsOf } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { type Gram, type Processor, weightsOf } from '../stages.js';

/** Stretches that each hold the same share of the weight. A row on a border is shared. */
function segmentsOf(gram: Gram, count: number): Gram[] {
  if (count === 1) return [gram];
  const ends = Float64Array.from(weightsOf(gram));
  for (let row = 1; row < ends.length; row++) ends[row] += ends[row - 1];
  const size = ends[ends.length - 1] / count;
  return indices(count).map((segment) => {
    const [from, to] = [segment * size, (segment + 1) * size];
    const first = ends.findIndex((end) => end > from + 1e-6 * size);
    const stretch = rowRange(gram, first, ends.findIndex((end) => end >= to - 1e-6 * size) + 1);
    const shares = new Float32Array(stretch.rows).map(
      (_, i) => Math.min(to, ends[first + i]) - Math.max(from, ends[first + i - 1] ?? 0),
    );
    return { ...stretch, weights: amplified(shares, 1 / size) };
  });
}

/** When each column has its energy: from -1, before the weight of the sound, to 1, after it. */
function centroids(gram: Gram): Float32Array {
  const { rows, columns, values } = gram;
  const { mean, deviation } = momentsOf(
    tabulate(rows, 1, (row) => row),
    weightsOf(gram),
  );
  const moments = new Float64Array(columns);
  const totals = new Float64Array(columns);
  for (let row = 0; row < rows; row++) {
    const time = Math.tanh((row - mean[0]) / (deviation[0] + 1));
    for (let i = 0; i < columns; i++) {
      const energy = values[row * columns + i] ** 2 + 1e-4;
      moments[i] += time * energy;
      totals[i] += energy;
    }
  }
  return Float32Array.from(moments.map((moment, i) => moment / totals[i]));
}

function percentilesOf(gram: Matrix, percentiles: number[]): Float32Array[] {
  const sorted = percentiles.length > 0 ? rowsOf(transpose(gram)).map((column) => column.sort()) : [];
  return percentiles.map((percentile) =>
    Float32Array.from(sorted, (column) => quantileOfSorted(column, percentile / 100)),
  );
}

/** Sums up all the rows in one, by segment, statistic and column. */
export const pool = part({
  options: {
    statistics: option.list(
      ['mean', 'deviation'],
      option.choice('mean', 'deviation', 'min', 'max', 'centroid'),
    ),
    percentiles: option.numbers([], 0, 100),
    segments: option.integer(1, 1, 64),
  },
  create:
    ({ statistics, percentiles, segments }): Processor =>
    (gram) => {
      const pooled = segmentsOf(gram, segments).flatMap((stretch) => {
        const moments = momentsOf(stretch, weightsOf(stretch));
        const summaries = statistics.map((name) =>
          name === 'centroid' ? centroids(stretch) : moments[name],
        );
        return [...summaries, ...percentilesOf(stretch, percentiles)];
      });
      return fromRows([joinSamples(pooled)]);
    },
});
