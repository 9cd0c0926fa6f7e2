import { groupBy } from '../../group-by.js';
import { dotProducts } from '../dsp/algebra.js';
import { type Matrix, rowOf, rowsOf, tabulate } from '../dsp/matrix.js';
import { dot, indices, largest, mean } from '../dsp/statistics.js';
import { squaredNorms } from '../dsp/vector.js';
import type { Verdict } from './classifier.js';

export type Metric = 'l1' | 'l2' | 'cosine';

/** Keeps the logarithm finite for a sound that is one of the examples. */
const NEAREST = 1e-3;

function manhattan(a: Float32Array, b: Float32Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += Math.abs(a[i] - b[i]);
  return total;
}

/** Between unit vectors, Euclidean distance ranks neighbours as the cosine does. */
function directions(points: Matrix): Matrix {
  const lengths = rowsOf(points).map((row) => Math.sqrt(dot(row, row)) || 1);
  return {
    ...points,
    values: points.values.map((value, at) => value / lengths[Math.floor(at / points.columns)]),
  };
}

/** Gives the function that measures from some rows to each of `points`. Centre all, or rounding swamps small distances. */
export function distancesTo(points: Matrix, metric: Metric): (queries: Matrix) => Matrix {
  if (metric === 'l1') {
    const rows = rowsOf(points);
    return (queries) =>
      tabulate(queries.rows, points.rows, (query, row) => manhattan(rowOf(queries, query), rows[row]));
  }
  const prepared = (matrix: Matrix): Matrix => (metric === 'cosine' ? directions(matrix) : matrix);
  const targets = prepared(points);
  const norms = squaredNorms(targets);
  return (queries) => {
    const rows = prepared(queries);
    const [own, { values }] = [squaredNorms(rows), dotProducts(rows, targets)];
    return tabulate(rows.rows, points.rows, (query, row) =>
      Math.sqrt(Math.fround(Math.max(0, own[query] + norms[row] - 2 * values[query * points.rows + row]))),
    );
  };
}

/** Scores each class by the mean distance of its `count` nearest examples. Infinite distances are passed over. */
export function neighbourVerdict(
  labels: readonly number[],
  count: number,
): (distances: Float32Array) => Verdict {
  const members = groupBy(indices(labels.length), (row) => labels[row]);
  return (distances) => {
    const scores = indices(members.size).map((label) => {
      const sorted = Float32Array.from(members.get(label) ?? [], (row) => distances[row]).sort();
      return -Math.log(NEAREST + mean(sorted.subarray(0, count).filter(Number.isFinite)));
    });
    return { scores, familiarity: largest(scores) };
  };
}
