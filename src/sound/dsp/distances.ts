import { dotProducts } from './algebra.js';
import { type Matrix, rowsOf } from './matrix.js';
import { energyOf } from './vector.js';

export const squaredNorms = (matrix: Matrix): number[] => rowsOf(matrix).map(energyOf);

/** From every row of `a` to every row of `b`. The rows should be centred, or rounding swamps small distances. */
export function squaredDistances(a: Matrix, b: Matrix, bNorms = squaredNorms(b)): Matrix {
  const result = dotProducts(a, b);
  const aNorms = a === b ? bNorms : squaredNorms(a);
  const { values } = result;
  for (let row = 0, at = 0; row < a.rows; row++) {
    for (let column = 0; column < b.rows; column++, at++) {
      values[at] = Math.max(0, aNorms[row] + bNorms[column] - 2 * values[at]);
    }
  }
  return result;
}
