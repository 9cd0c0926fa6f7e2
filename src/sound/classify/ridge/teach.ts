// A small model is simply trained again. A large one keeps its scaling and ridge, and gets the weights that
// leave its scores on the support as they were while meeting the new targets.
import { Cholesky, dotProducts } from '../../numeric/algebra.js';
import { fromRows, type Matrix, pickRows, rowOf, rowsOf, tabulate } from '../../numeric/matrix.js';
import { indices } from '../../numeric/statistics.js';
import type { Fit } from '../classifier.js';
import { append, type Rows, rowsOutside, withoutClass } from '../rows.js';
import { scaled } from '../scaling.js';
import { fitRidge, type RidgeSettings, type RidgeState, ridgeShares } from './fit.js';
import { divide } from './solve.js';

const MOST_ROWS_TO_REFIT = 800;

const canRefit = (state: RidgeState, support: Rows, settings: RidgeSettings): boolean =>
  state.complete && support.points.rows <= Math.min(MOST_ROWS_TO_REFIT, settings.support);

/** `weights`, changed so that the scores on `support` change by `wanted`; both go by class and support row. */
function corrected(
  state: RidgeState,
  support: Rows,
  weights: Matrix,
  wanted: Matrix,
  { kernel }: RidgeSettings,
): Fit<RidgeState> {
  const points = scaled(support.points, state.scaling);
  const shares = ridgeShares(support);
  const change = divide(wanted, new Cholesky(kernel(points, points), (row) => state.ridge * shares[row]));
  const values = weights.values.map((weight, i) => weight + change.values[i]);
  return { state: { ...state, support, weights: { ...weights, values } } };
}

export function learnRows(
  state: RidgeState,
  added: Rows,
  classes: number,
  settings: RidgeSettings,
): Fit<RidgeState> {
  const support = append(state.support, added);
  if (canRefit(state, support, settings)) return fitRidge(support, classes, settings);
  const { rows: knownClasses, columns: knownRows } = state.weights;
  const likeness = settings.kernel(
    scaled(added.points, state.scaling),
    scaled(state.support.points, state.scaling),
  );
  const scores = dotProducts(state.weights, likeness);
  const weights = tabulate(classes, support.points.rows, (label, row) =>
    label < knownClasses && row < knownRows ? state.weights.values[label * knownRows + row] : 0,
  );
  const wanted = tabulate(classes, support.points.rows, (label, row) => {
    if (row < knownRows) return 0;
    return (
      (support.labels[row] === label ? 1 : 0) -
      (label < knownClasses ? rowOf(scores, label)[row - knownRows] : 0)
    );
  });
  return corrected(state, support, weights, wanted, settings);
}

export function forgetRows(state: RidgeState, label: number, settings: RidgeSettings): Fit<RidgeState> {
  const support = withoutClass(state.support, label);
  if (canRefit(state, support, settings)) return fitRidge(support, state.weights.rows - 1, settings);
  const { labels, points } = state.support;
  const dropped = indices(labels.length).filter((row) => labels[row] === label);
  const weightsOn = (rows: number[]): Matrix =>
    fromRows(
      rowsOf(state.weights)
        .toSpliced(label, 1)
        .map((weights) => rows.map((row) => weights[row])),
    );
  const likeness = settings.kernel(
    scaled(support.points, state.scaling),
    scaled(pickRows(points, dropped), state.scaling),
  );
  const lost = dotProducts(weightsOn(dropped), likeness);
  return corrected(state, support, weightsOn(rowsOutside(state.support, label)), lost, settings);
}
