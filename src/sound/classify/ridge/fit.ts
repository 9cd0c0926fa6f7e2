import { type Matrix, pickRows, rowsOf } from '../../numeric/matrix.js';
import { groupBy, indices, largest, thinned } from '../../numeric/statistics.js';
import { fitSharpness } from '../calibration.js';
import type { Fit, HeldOut, Verdict } from '../classifier.js';
import { balancedSample, heldOutRow, pick, type Rows, type RowTags } from '../rows.js';
import { fitScaling, type Scaling, scaled } from '../scaling.js';
import type { Kernel } from './kernel.js';
import { type Solution, solveExactly, solveOnSupport } from './solve.js';

export interface RidgeSettings {
  kernel: Kernel;
  /** The candidates; the first is used when there are too few recordings to choose by. */
  ridges: number[];
  /** The most rows that the model keeps. */
  support: number;
}

export interface RidgeState {
  scaling: Scaling;
  /** Unscaled. */
  support: Rows;
  /** Whether the support is all that was trained on. */
  complete: boolean;
  ridge: number;
  /** By class and support row. */
  weights: Matrix;
}

/** More held-out recordings than this, or rows of one, add time but hardly any certainty. */
const MOST_HELD_OUT = 500;
const LARGEST_HELD_OUT_GROUP = 600;

export const verdictOf = (scores: Float32Array): Verdict => ({
  scores: Array.from(scores),
  familiarity: largest(scores),
});

/** Each row's multiple of the ridge. Rows of small classes count for more, so that large ones do not swamp them. */
export function ridgeShares({ labels }: RowTags): number[] {
  const classes = groupBy(labels, (label) => label);
  return labels.map((label) => ((classes.get(label)?.length ?? 1) * classes.size) / labels.length);
}

function heldOutOf(solution: Solution, tags: RowTags): HeldOut[] {
  const groups = [...groupBy(indices(tags.labels.length), (row) => tags.groups[row]).values()];
  const recordings = groupBy(groups, ([row]) => tags.labels[row]);
  const testable = [...recordings.values()].filter(({ length }) => length > 1).flat();
  const manageable = testable.filter(({ length }) => length <= LARGEST_HELD_OUT_GROUP);
  return thinned(manageable, MOST_HELD_OUT).flatMap((group) =>
    rowsOf(solution.heldOut(group)).map((scores, i) => heldOutRow(tags, group[i], verdictOf(scores))),
  );
}

/** Chooses the ridge by leaving out one recording at a time, which has a closed form. */
export function fitRidge(
  rows: Rows,
  classes: number,
  { kernel, ridges, support: most }: RidgeSettings,
): Fit<RidgeState> {
  const scaling = fitScaling(rows.points);
  const points = scaled(rows.points, scaling);
  const kept = balancedSample(rows, most);
  const complete = kept.length === points.rows;
  const shares = ridgeShares(rows);
  const likeness = complete ? kernel(points, points) : undefined;
  const solve = likeness
    ? (ridge: number) =>
        solveExactly(
          likeness,
          rows,
          classes,
          shares.map((share) => share * ridge),
        )
    : solveOnSupport(kernel, points, pickRows(points, kept), rows, classes, shares);
  const [{ ridge, weights, heldOut }] = ridges
    .map((ridge) => {
      const solution = solve(ridge);
      const heldOut = heldOutOf(solution, rows);
      return { ridge, weights: solution.weights, heldOut, loss: fitSharpness(heldOut).loss };
    })
    .sort((a, b) => a.loss - b.loss);
  return { state: { scaling, support: pick(rows, kept), complete, ridge, weights }, heldOut };
}
