// A small model is simply trained again. A large one keeps its embedding and ridge, and gets the weights that
// leave its scores on the support as they were while meeting the new targets.
import { Cholesky, dotProducts } from '../../dsp/algebra.js';
import { fromRows, type Matrix, pickRows, rowOf, rowsOf, tabulate } from '../../dsp/matrix.js';
import { indices } from '../../dsp/statistics.js';
import { mixed } from '../../dsp/vector.js';
import type { Fit } from '../classifier.js';
import { append, appendTags, pickTags, type Rows, renumbered, rowsOutside, withoutClass } from '../rows.js';
import { codesOf, pickCodes, pointsOf } from './embedding.js';
import { fitRidge, type RidgeSettings, type RidgeState, ridgeShares } from './fit.js';
import { compare } from './kernel.js';
import { divide } from './solve.js';

/** `state`, with its weights changed so that the scores on its support change by `wanted`. */
function corrected(state: RidgeState, likeness: Matrix, wanted: Matrix): Fit<RidgeState> {
  const shares = ridgeShares(state);
  const change = divide(wanted, new Cholesky(likeness, (row) => state.ridge * shares[row]));
  return {
    state: { ...state, weights: { ...change, values: mixed([state.weights.values, change.values], [1, 1]) } },
  };
}

export function learnRows(
  state: RidgeState,
  added: Rows,
  classes: number,
  settings: RidgeSettings,
): Fit<RidgeState> {
  if (state.features)
    return fitRidge(append({ ...state, points: state.features }, added), classes, state, settings);
  const tags = appendTags(state, added);
  const codes = new Uint8Array(Buffer.concat([state.codes, codesOf(added.points, state.embedding)]));
  const points = pointsOf(codes, state.embedding);
  const { likeness } = compare(settings.kernel, points, points);
  const { rows: knownClasses, columns: knownRows, values } = state.weights;
  const weights = tabulate(classes, points.rows, (label, row) =>
    label < knownClasses && row < knownRows ? values[label * knownRows + row] : 0,
  );
  const scores = dotProducts(weights, fromRows(rowsOf(likeness).slice(knownRows)));
  const wanted = tabulate(classes, points.rows, (label, row) =>
    row < knownRows ? 0 : Number(tags.labels[row] === label) - rowOf(scores, label)[row - knownRows],
  );
  const spreads = indices(classes).map((label) => state.spreads[label] ?? 1);
  return corrected({ ...state, ...tags, codes, spreads, weights }, likeness, wanted);
}

export function forgetRows(state: RidgeState, label: number, settings: RidgeSettings): Fit<RidgeState> {
  const { features, embedding, weights, labels } = state;
  if (features)
    return fitRidge(withoutClass({ ...state, points: features }, label), weights.rows - 1, state, settings);
  const kept = rowsOutside(state, label);
  const dropped = [...labels.keys()].filter((row) => labels[row] === label);
  const weightsOn = (rows: number[]): Matrix =>
    fromRows(
      rowsOf(weights)
        .toSpliced(label, 1)
        .map((all) => rows.map((row) => all[row])),
    );
  const all = pointsOf(state.codes, embedding);
  const points = pickRows(all, kept);
  const lost = dotProducts(
    weightsOn(dropped),
    compare(settings.kernel, points, pickRows(all, dropped)).likeness,
  );
  const tags = pickTags(state, kept);
  const rest = {
    ...state,
    ...tags,
    labels: renumbered(tags.labels, label),
    codes: pickCodes(state.codes, all.columns, kept),
    spreads: state.spreads.toSpliced(label, 1),
    weights: weightsOn(kept),
  };
  return corrected(rest, compare(settings.kernel, points, points).likeness, lost);
}
