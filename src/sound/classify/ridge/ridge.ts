import { dotProducts } from '../../numeric/algebra.js';
import { squaredNorms } from '../../numeric/distances.js';
import { rowsOf } from '../../numeric/matrix.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Classifier } from '../classifier.js';
import { averageVerdict, rowsOfExamples } from '../rows.js';
import { scaled } from '../scaling.js';
import { fitRidge, type RidgeSettings, type RidgeState, verdictOf } from './fit.js';
import { linearKernel, radialKernel } from './kernel.js';
import { forgetRows, learnRows } from './teach.js';

const ROWS_AN_EXAMPLE = 16;

function ridgeClassifier(settings: RidgeSettings): Classifier<RidgeState> {
  return {
    fit: ({ examples, classes }) => fitRidge(rowsOfExamples(examples, ROWS_AN_EXAMPLE), classes, settings),
    judge({ support, scaling, weights }) {
      const points = scaled(support.points, scaling);
      const norms = squaredNorms(points);
      return (features) => {
        const scores = dotProducts(settings.kernel(scaled(features, scaling), points, norms), weights);
        return averageVerdict(rowsOf(scores).map(verdictOf));
      };
    },
    learn: (state, { examples, classes }) =>
      learnRows(state, rowsOfExamples(examples, ROWS_AN_EXAMPLE), classes, settings),
    forget: (state, label) => forgetRows(state, label, settings),
  };
}

const support = option.integer(2400, 16, 8000);

export const linear = part({
  options: { ridges: option.numbers([0.3, 0.03, 3], 1e-3, 1e3, 1), support },
  create: (options): Classifier => ridgeClassifier({ ...options, kernel: linearKernel }),
});

export const kernel = part({
  options: {
    gamma: option.number(0.3, 0.01, 10),
    ridges: option.numbers([0.1, 0.02], 1e-3, 1e3, 1),
    support,
  },
  create: ({ gamma, ...options }): Classifier => ridgeClassifier({ ...options, kernel: radialKernel(gamma) }),
});
