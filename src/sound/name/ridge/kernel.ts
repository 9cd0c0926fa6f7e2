import { dotProducts, productsWith } from '../../dsp/algebra.js';
import { type Matrix, zeros } from '../../dsp/matrix.js';
import { squaredNorms } from '../../dsp/vector.js';

/** The likeness of two embedded rows, about 1 for equal ones. */
export type Kernel = (product: number, squaredDistance: number) => number;

/** Both go by row of the first matrix and row of the second. */
export interface Comparison {
  likeness: Matrix;
  squaredDistances: Matrix;
}

/** The constant stands in for a bias term. */
export const linearKernel: Kernel = (product) => product + 0.1;

export function radialKernel(gamma: number): Kernel {
  return (_product, squaredDistance) => Math.exp(Math.max(-25, -gamma * squaredDistance));
}

function comparisonOf(kernel: Kernel, products: Matrix, aNorms: number[], bNorms: number[]): Comparison {
  const { rows, columns, values } = products;
  const squaredDistances = zeros(rows, columns);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++, at++) {
      const squaredDistance = aNorms[row] + bNorms[i] - 2 * values[at];
      squaredDistances.values[at] = squaredDistance;
      values[at] = kernel(values[at], squaredDistance);
    }
  }
  return { likeness: products, squaredDistances };
}

export function compare(kernel: Kernel, a: Matrix, b: Matrix): Comparison {
  return comparisonOf(kernel, dotProducts(a, b), squaredNorms(a), squaredNorms(b));
}

/** For comparing many times with one `b`. */
export function comparerTo(kernel: Kernel, b: Matrix): (a: Matrix) => Comparison {
  const [products, norms] = [productsWith(b), squaredNorms(b)];
  return (a) => comparisonOf(kernel, products(a), squaredNorms(a), norms);
}
