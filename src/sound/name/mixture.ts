// A mixture of Gaussians with diagonal covariances, fitted by expectation-maximisation.
import { dotProducts } from '../dsp/algebra.js';
import { assign, kMeans } from '../dsp/k-means.js';
import { fromRows, join, type Matrix, rowOf, rowsOf, stack, tabulate, transpose } from '../dsp/matrix.js';
import type { Random } from '../dsp/random.js';
import { logSumExp, mean } from '../dsp/statistics.js';

export interface Mixture {
  weights: number[];
  means: Matrix;
  variances: Matrix;
}

const ROUNDS = 12;
const FEWEST_ROWS_A_COMPONENT = 30;
/** In standardised units. */
const LEAST_VARIANCE = 0.03;

/** Each row as [x, x², 1], on which the log-density of a Gaussian is linear. */
export function powersOf(points: Matrix): Matrix {
  return join([points, { ...points, values: points.values.map((value) => value * value) }, fromRows([[1]])]);
}

function coefficients({ weights, means, variances }: Mixture): Matrix {
  return fromRows(
    weights.map((weight, k) => {
      const [centre, spread] = [rowOf(means, k), rowOf(variances, k)];
      const constant = centre.reduce(
        (sum, value, i) => sum + value ** 2 / spread[i] + Math.log(spread[i]),
        0,
      );
      return [
        ...centre.map((value, i) => value / spread[i]),
        ...spread.map((value) => -0.5 / value),
        Math.log(weight) - constant / 2,
      ];
    }),
  );
}

/** Gives the function from `powersOf` some rows to their mean log-likelihood, up to a constant. */
export function likelihoodUnder(mixture: Mixture): (powers: Matrix) => number {
  const components = coefficients(mixture);
  return (powers) => mean(rowsOf(dotProducts(powers, components)).map(logSumExp));
}

function responsibilities(powers: Matrix, mixture: Mixture): Matrix {
  const result = dotProducts(powers, coefficients(mixture));
  for (const row of rowsOf(result)) {
    const total = logSumExp(row);
    for (let k = 0; k < row.length; k++) row[k] = Math.exp(Math.max(-20, row[k] - total));
  }
  return result;
}

function maximise(powersByColumn: Matrix, shares: Matrix): Mixture {
  const sums = rowsOf(dotProducts(transpose(shares), powersByColumn));
  const columns = (powersByColumn.rows - 1) / 2;
  const counts = sums.map((row) => row[2 * columns] + 1e-6);
  const means = tabulate(sums.length, columns, (k, i) => sums[k][i] / counts[k]);
  const variances = tabulate(sums.length, columns, (k, i) =>
    Math.max(LEAST_VARIANCE, sums[k][columns + i] / counts[k] - rowOf(means, k)[i] ** 2),
  );
  return { weights: counts.map((count) => count / shares.rows), means, variances };
}

export function fitMixture(points: Matrix, components: number, random: Random): Mixture {
  const centroids = kMeans(
    points,
    Math.min(components, Math.ceil(points.rows / FEWEST_ROWS_A_COMPONENT)),
    random,
  );
  const nearest = assign(points, centroids);
  const powers = powersOf(points);
  const byColumn = transpose(powers);
  let mixture = maximise(
    byColumn,
    tabulate(points.rows, centroids.rows, (row, k) => (nearest[row] === k ? 1 : 0)),
  );
  for (let round = 0; round < ROUNDS; round++)
    mixture = maximise(byColumn, responsibilities(powers, mixture));
  return mixture;
}

/** Both mixtures as one, `share` of whose weight is the second's. */
export function blend(first: Mixture, second: Mixture, share: number): Mixture {
  return {
    weights: [
      ...first.weights.map((weight) => weight * (1 - share)),
      ...second.weights.map((weight) => weight * share),
    ],
    means: stack([first.means, second.means]),
    variances: stack([first.variances, second.variances]),
  };
}
