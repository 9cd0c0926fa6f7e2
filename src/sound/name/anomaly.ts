// Distance to the nearest normal sounds, measured so that the ways in which normal sound itself varies count for little.
import { Cholesky, dotProducts } from '../dsp/algebra.js';
import { type Matrix, rowRange, rowsOf, transpose } from '../dsp/matrix.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
import { FEWEST_RECORDINGS } from './calibration.js';
import type { Classifier, Fit, Verdict } from './classifier.js';
import { heldOutByFolds } from './held-out.js';
import { distancesTo, neighbourVerdict } from './neighbours.js';
import {
  append,
  averageVerdict,
  balancedSample,
  pick,
  type Rows,
  rowsOfExamples,
  withoutClass,
} from './rows.js';
import { fitScaling, scaled } from './scaling.js';

const ROWS_AN_EXAMPLE = 16;
const MOST_ROWS = 2000;

/** Two windows for each of the stretches that calibration needs. */
export const FEWEST_WINDOWS = 2 * FEWEST_RECORDINGS;

/** Calibration needs ten groups, so fewer recordings are held out in stretches. */
function groupsToHoldOut({ groups, originals }: Rows): number[] {
  const areEnough = new Set(groups).size >= FEWEST_RECORDINGS;
  // An augmented copy would land in another stretch than its original, and give it away.
  if (areEnough || groups.length < FEWEST_WINDOWS || originals.includes(false)) return groups;
  return groups.map(
    (group, row) => group * FEWEST_RECORDINGS + Math.floor((row * FEWEST_RECORDINGS) / groups.length),
  );
}

export const anomaly = part({
  options: { neighbours: option.integer(3, 1, 100), shrinkage: option.number(0.3, 0.01, 100) },
  create({ neighbours, shrinkage }): Classifier<Rows> {
    function judge({ points, labels }: Rows): (features: Matrix) => Verdict {
      const scaling = fitScaling(points);
      const normal = scaled(points, scaling);
      const columns = transpose(normal);
      const scatter = new Cholesky(dotProducts(columns, columns), () => shrinkage * points.rows);
      const whitened = (matrix: Matrix): Matrix => {
        const result = scatter.whiten(matrix);
        return { ...result, values: result.values.map((value) => value * Math.sqrt(points.rows)) };
      };
      const measure = distancesTo(whitened(normal), 'l2');
      const verdictOf = neighbourVerdict(labels, neighbours);
      return (features) =>
        averageVerdict(rowsOf(measure(whitened(scaled(features, scaling)))).map(verdictOf));
    }

    function fitRows(all: Rows): Fit<Rows> {
      const state = pick(all, balancedSample(all, MOST_ROWS));
      const groups = groupsToHoldOut(state);
      const examples = state.labels.map((label, row) => ({
        features: rowRange(state.points, row, row + 1),
        label,
        group: groups[row],
        original: state.originals[row],
      }));
      const set = { examples, classes: new Set(state.labels).size, grams: [], seed: 0 };
      return {
        state,
        heldOut: heldOutByFolds(
          { fit: (inner) => ({ state: rowsOfExamples(inner.examples, 1) }), judge },
          set,
        ),
      };
    }

    return {
      fit: ({ examples }) => fitRows(rowsOfExamples(examples, ROWS_AN_EXAMPLE)),
      judge,
      learn: (state, { examples }) => fitRows(append(state, rowsOfExamples(examples, ROWS_AN_EXAMPLE))),
      forget: (state, label) => fitRows(withoutClass(state, label)),
    };
  },
});
