import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cholesky, dotProducts, productsWith } from '../../../src/sound/dsp/algebra.js';
import { assign, kMeans } from '../../../src/sound/dsp/k-means.js';
import { fromRows, rowOf, rowsOf, tabulate } from '../../../src/sound/dsp/matrix.js';
import { Random } from '../../../src/sound/dsp/random.js';

const randomMatrix = (rows, columns, random = new Random(rows * 1000 + columns)) =>
  tabulate(rows, columns, () => random.normal());
const plainProducts = (a, b) => {
  const [left, right] = [rowsOf(a), rowsOf(b)];
  return tabulate(a.rows, b.rows, (i, j) => left[i].reduce((sum, value, k) => sum + value * right[j][k], 0));
};
const worstGap = (a, b) =>
  a.values.reduce((worst, value, i) => Math.max(worst, Math.abs(value - b.values[i])), 0);

test('products agree with plain loops for shapes that do not fill whole vectors', () => {
  const size = fc.integer({ min: 1, max: 19 });
  fc.assert(
    fc.property(size, size, size, (rows, others, columns) => {
      const [a, b] = [randomMatrix(rows, columns), randomMatrix(others, columns, new Random(1))];
      expect(worstGap(dotProducts(a, b), plainProducts(a, b))).toBeLessThan(1e-4);
    }),
  );
});

test('a matrix of several blocks times itself is right on both sides of the diagonal', () => {
  const a = randomMatrix(530, 2);
  expect(productsWith(a)(a)).toSatisfy((products) => worstGap(products, dotProducts(a, a)) < 1e-5);
  expect(worstGap(dotProducts(a, a), plainProducts(a, a))).toBeLessThan(1e-4);
});

test.for([1, 3, 48, 101])('a system of %i equations is solved', (size) => {
  const points = randomMatrix(size, 20);
  const matrix = dotProducts(points, points);
  const factor = new Cholesky(matrix, (row) => 1 + row / 10);
  const wanted = randomMatrix(50, size);
  const withRidge = tabulate(size, size, (i, j) => rowOf(matrix, i)[j] + (i === j ? 1 + i / 10 : 0));
  expect(worstGap(plainProducts(factor.unwhiten(factor.whiten(wanted)), withRidge), wanted)).toBeLessThan(
    1e-3,
  );
});

test('k-means finds separate clusters, and no more centroids than there are distinct points', () => {
  const random = new Random(1);
  const points = tabulate(90, 2, (row) => 10 * (row % 3) + random.normal() / 10);
  const centroids = kMeans(points, 3, random);
  expect(
    rowsOf(centroids)
      .map(([x]) => Math.round(x) + 0)
      .sort((a, b) => a - b),
  ).toEqual([0, 10, 20]);
  expect(new Set(assign(points, centroids).filter((_, row) => row % 3 === 1)).size).toBe(1);
  expect(kMeans(fromRows([[1], [1], [2]]), 20, random).rows).toBe(2);
});
