import { dotProducts } from '../../dsp/algebra.js';
import { rowOf, rowsOf } from '../../dsp/matrix.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Classifier } from '../classifier.js';
import { averageVerdict, rowsOfExamples } from '../rows.js';
import { embed, pointsOf } from './embedding.js';
import { fitRidge, type RidgeSettings, type RidgeState } from './fit.js';
import { comparerTo, linearKernel, radialKernel } from './kernel.js';
import { forgetRows, learnRows } from './teach.js';
import { nearestByClass, SURELY_KNOWN, verdictsBy } from './verdict.js';

const ROWS_AN_EXAMPLE = 16;

function ridgeClassifier(settings: RidgeSettings): Classifier<RidgeState> {
  return {
    surelyKnown: SURELY_KNOWN,
    fit: ({ examples, classes, grams, gramWeights }) =>
      fitRidge(rowsOfExamples(examples, ROWS_AN_EXAMPLE), classes, { grams, gramWeights }, settings),
    judge(state) {
      const { embedding, weights } = state;
      const toSupport = comparerTo(settings.kernel, pointsOf(state.codes, embedding));
      const verdictOf = verdictsBy(state, state.spreads);
      return (features) => {
        const { likeness, squaredDistances } = toSupport(embed(features, embedding));
        const nearest = (row: number): number[] =>
          nearestByClass(rowOf(squaredDistances, row), state, weights.rows);
        return averageVerdict(
          rowsOf(dotProducts(likeness, weights)).map((outputs, row) => verdictOf(outputs, nearest(row))),
        );
      };
    },
    learn: (state, { examples, classes }) =>
      learnRows(state, rowsOfExamples(examples, ROWS_AN_EXAMPLE), classes, settings),
    forget: (state, label) => forgetRows(state, label, settings),
  };
}

const support = option.integer(2000, 16, 8000);

export const linear = part({
  options: { ridges: option.numbers([0.2, 0.04, 1], 1e-3, 1e3, 1), support },
  create: (options): Classifier => ridgeClassifier({ ...options, kernel: linearKernel }),
});

export const kernel = part({
  options: {
    gamma: option.number(0.12, 0.01, 10),
    ridges: option.numbers([0.03, 0.008, 0.12], 1e-3, 1e3, 1),
    support,
  },
  create: ({ gamma, ...options }): Classifier => ridgeClassifier({ ...options, kernel: radialKernel(gamma) }),
});
