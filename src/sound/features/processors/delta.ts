import { join, type Matrix, zeros } from '../../dsp/matrix.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Processor } from '../stages.js';

/** The least-squares slope over `reach` rows on either side, repeating the first and last row. */
export function slopes({ rows, columns, values }: Matrix, reach: number): Matrix {
  const result = zeros(rows, columns);
  const divisor = (reach * (reach + 1) * (2 * reach + 1)) / 3;
  for (let row = 0; row < rows; row++) {
    for (let step = 1; step <= reach; step++) {
      const later = Math.min(rows - 1, row + step) * columns;
      const earlier = Math.max(0, row - step) * columns;
      const weight = step / divisor;
      for (let i = 0; i < columns; i++) {
        result.values[row * columns + i] += weight * (values[later + i] - values[earlier + i]);
      }
    }
  }
  return result;
}

export const delta = part({
  options: { order: option.integer(1, 1, 3), reach: option.integer(2, 1, 50), keep: option.flag(true) },
  create:
    ({ order, reach, keep }): Processor =>
    (gram) => {
      const grams = [gram];
      while (grams.length <= order) grams.push(slopes(grams[grams.length - 1], reach));
      return join(keep ? grams : grams.slice(1));
    },
});
