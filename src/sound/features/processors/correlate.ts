import { dotProducts } from '../../dsp/algebra.js';
import { fromRows, rowOf, rowRange, transpose, zeros } from '../../dsp/matrix.js';
import { dot, indices } from '../../dsp/statistics.js';
import { momentsOf } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { type Gram, type Processor, weightsOf } from '../stages.js';

/** Each column centred and scaled, so that its products with another sum to their weighted correlation. */
function standardised(gram: Gram): Gram {
  const { rows, columns, values } = gram;
  const weights = weightsOf(gram);
  const { mean, deviation } = momentsOf(gram, weights);
  // A column that hardly moves, such as an empty band, is not blown up to full size.
  const floor = (0.01 * dot(deviation, deviation)) / columns + 1e-6;
  const scales = deviation.map((spread) => 1 / Math.sqrt(spread * spread + floor));
  const result = zeros(rows, columns);
  for (let row = 0, at = 0; row < rows; row++) {
    const weight = Math.sqrt(weights[row]);
    for (let i = 0; i < columns; i++, at++) result.values[at] = (values[at] - mean[i]) * scales[i] * weight;
  }
  return result;
}

/**
 * One value for each pair of columns: their correlation or, with a lag of some rows, how much more the
 * first leads the second than follows it. That changes sign when the sound is played backwards.
 */
export const correlate = part({
  options: { lag: option.integer(0, 0, 1000) },
  create:
    ({ lag }): Processor =>
    (gram) => {
      const series = standardised(gram);
      const overlap = Math.max(0, gram.rows - lag);
      const [early, late] = [0, gram.rows - overlap].map((start) =>
        transpose(rowRange(series, start, start + overlap)),
      );
      const products = dotProducts(early, late);
      const between = (i: number, j: number): number =>
        rowOf(products, i)[j] - (lag > 0 ? rowOf(products, j)[i] : 0);
      return fromRows([indices(gram.columns).flatMap((j) => indices(j).map((i) => between(i, j)))]);
    },
});
