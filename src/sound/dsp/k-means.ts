import { dotProducts } from './algebra.js';
import { type Matrix, pickRows, zeros } from './matrix.js';
import type { Random } from './random.js';
import { sum } from './statistics.js';
import { squaredNorms } from './vector.js';

const MOST_ROUNDS = 15;

/** k-means++: each further seed is drawn in proportion to its squared distance from the seeds so far. */
function seeds(points: Matrix, count: number, random: Random): Matrix {
  const { rows, columns, values } = points;
  const chosen = [random.below(points.rows)];
  const nearest = new Float64Array(points.rows).fill(Infinity);
  while (chosen.length < count) {
    const newest = chosen[chosen.length - 1] * columns;
    for (let row = 0; row < rows; row++) {
      let distance = 0;
      for (let i = 0; i < columns; i++) distance += (values[row * columns + i] - values[newest + i]) ** 2;
      if (distance < nearest[row]) nearest[row] = distance;
    }
    let remaining = random.next() * sum(nearest);
    if (remaining === 0) break;
    let row = 0;
    for (; row < points.rows - 1 && remaining >= nearest[row]; row++) remaining -= nearest[row];
    chosen.push(row);
  }
  return pickRows(points, chosen);
}

/** The index of each point's nearest centroid. */
export function assign(points: Matrix, centroids: Matrix): Int32Array {
  const { rows, columns, values } = dotProducts(points, centroids);
  // A point's own length is the same for every centroid, so it can be left out of the distance.
  const halfNorms = squaredNorms(centroids).map((norm) => norm / 2);
  const nearest = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    let least = Infinity;
    for (let k = 0; k < columns; k++) {
      const distance = halfNorms[k] - values[row * columns + k];
      if (distance >= least) continue;
      least = distance;
      nearest[row] = k;
    }
  }
  return nearest;
}

function centres(points: Matrix, members: Int32Array, previous: Matrix): Matrix {
  const { rows, columns } = previous;
  const totals = zeros(rows, columns);
  const counts = new Int32Array(rows);
  for (let row = 0; row < points.rows; row++) {
    counts[members[row]]++;
    for (let i = 0; i < columns; i++)
      totals.values[members[row] * columns + i] += points.values[row * columns + i];
  }
  const values = totals.values.map((total, at) => {
    const count = counts[Math.floor(at / columns)];
    return count > 0 ? total / count : previous.values[at];
  });
  return { rows, columns, values };
}

/** Up to `count` centroids: fewer when there are fewer distinct points. */
export function kMeans(points: Matrix, count: number, random: Random): Matrix {
  let centroids = seeds(points, count, random);
  let members: Int32Array | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const next = assign(points, centroids);
    if (members?.every((member, row) => member === next[row])) break;
    members = next;
    centroids = centres(points, members, centroids);
  }
  return centroids;
}
