import { dotProducts } from '../../numeric/algebra.js';
import { squaredDistances, squaredNorms } from '../../numeric/distances.js';
import type { Matrix } from '../../numeric/matrix.js';

/** The likeness of each row of `a` to each row of `b`, both scaled. It is about 1 for equal rows. */
export type Kernel = (a: Matrix, b: Matrix, bNorms?: number[]) => Matrix;

export const linearKernel: Kernel = (a, b) => {
  const products = dotProducts(a, b);
  const { values } = products;
  // The constant stands in for a bias term.
  for (let i = 0; i < values.length; i++) values[i] = values[i] / a.columns + 0.1;
  return products;
};

export function radialKernel(gamma: number): Kernel {
  return (a, b, bNorms = squaredNorms(b)) => {
    const distances = squaredDistances(a, b, bNorms);
    const { values } = distances;
    const factor = -gamma / a.columns;
    for (let i = 0; i < values.length; i++) values[i] = Math.exp(Math.max(-25, factor * values[i]));
    return distances;
  };
}
