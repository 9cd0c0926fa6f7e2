// Kernel ridge regression onto one target a class: 1 for its own examples and 0 for all others.
import { Cholesky, dotProducts } from '../../dsp/algebra.js';

import { type Matrix, rowOf, tabulate, transpose, zeros } from '../../dsp/matrix.js';
import { indices } from '../../dsp/statistics.js';
import type { RowTags } from '../rows.js';

const BLOCK_ROWS = 1024;
/** Keeps the kernel matrix of the support factorable when some of its rows are alike. */
const JITTER = 1e-3;

export interface Solution {
  /** By class and support row. */
  weights: Matrix;
  /** The scores that the rows of one group would get, had the group been left out. */
  heldOut(group: number[]): Matrix;
}

const targetsOf = (labels: readonly number[], classes: number): Matrix =>
  tabulate(classes, labels.length, (label, row) => (labels[row] === label ? 1 : 0));

/** X·A⁻¹ for a symmetric positive definite A. */
export const divide = (x: Matrix, a: Cholesky): Matrix => a.unwhiten(a.whiten(x));

/** Targets less `residuals`, which go by class and row, as scores by row and class. */
function scoresFrom(residuals: Matrix, labels: number[]): Matrix {
  return tabulate(
    labels.length,
    residuals.rows,
    (row, label) => (labels[row] === label ? 1 : 0) - rowOf(residuals, label)[row],
  );
}

/** Every row is support. Takes time cubic in the rows. */
export function solveExactly(
  likeness: Matrix,
  { labels }: RowTags,
  classes: number,
  ridges: number[],
): Solution {
  const factor = new Cholesky(likeness, (row) => ridges[row]);
  const weights = divide(targetsOf(labels, classes), factor);
  return {
    weights,
    // Left out, a group's residuals are its weights divided by its own block of the inverse matrix.
    heldOut(group) {
      const units = zeros(group.length, labels.length);
      for (const [i, row] of group.entries()) rowOf(units, i)[row] = 1;
      const whitened = factor.whiten(units);
      const block = new Cholesky(dotProducts(whitened, whitened), () => 1e-6);
      const own = tabulate(
        classes,
        group.length,
        (label, i) => weights.values[label * labels.length + group[i]],
      );
      return scoresFrom(
        divide(own, block),
        group.map((row) => labels[row]),
      );
    },
  };
}

function addTo(total: Matrix, { values }: Matrix): void {
  for (let i = 0; i < values.length; i++) total.values[i] += values[i];
}

/**
 * Nyström's method: all rows are fitted, by weights on the `support` rows alone, in time linear in the rows.
 * Gives a function of the overall ridge; `shares` are each row's multiple of it.
 */
export function solveOnSupport(
  likenessToSupport: (rows: number[]) => Matrix,
  support: number[],
  { labels }: RowTags,
  classes: number,
  shares: number[],
): (ridge: number) => Solution {
  const basis = new Cholesky(likenessToSupport(support), () => JITTER);
  const coordinatesOf = (rows: number[]): Matrix => {
    const coordinates = basis.whiten(likenessToSupport(rows));
    for (const [i, row] of rows.entries()) scaleInPlace(rowOf(coordinates, i), shares[row] ** -0.5);
    return coordinates;
  };
  const targetsAt = (rows: number[]): Matrix =>
    tabulate(classes, rows.length, (label, i) => (labels[rows[i]] === label ? shares[rows[i]] ** -0.5 : 0));

  const normal = zeros(support.length, support.length);
  const moments = zeros(classes, support.length);
  for (let top = 0; top < labels.length; top += BLOCK_ROWS) {
    const rows = indices(Math.min(BLOCK_ROWS, labels.length - top)).map((row) => top + row);
    const block = transpose(coordinatesOf(rows));
    addTo(normal, dotProducts(block, block));
    addTo(moments, dotProducts(targetsAt(rows), block));
  }

  return (ridge) => {
    const factor = new Cholesky(normal, () => ridge);
    const solved = divide(moments, factor);
    return {
      weights: basis.unwhiten(solved),
      // Left out, a group's residuals are divided by one minus its own block of the hat matrix.
      heldOut(group) {
        const coordinates = coordinatesOf(group);
        const whitened = factor.whiten(coordinates);
        const hat = dotProducts(whitened, whitened);
        const rest = tabulate(group.length, group.length, (i, j) => (i === j ? 1 : 0) - rowOf(hat, i)[j]);
        const fitted = dotProducts(solved, coordinates);
        const residuals = targetsAt(group);
        for (let i = 0; i < residuals.values.length; i++) residuals.values[i] -= fitted.values[i];
        const left = divide(residuals, new Cholesky(rest, () => 1e-6));
        return scoresFrom(
          tabulate(classes, group.length, (label, i) => rowOf(left, label)[i] * shares[group[i]] ** 0.5),
          group.map((row) => labels[row]),
        );
      },
    };
  };
}

function scaleInPlace(values: Float32Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}
