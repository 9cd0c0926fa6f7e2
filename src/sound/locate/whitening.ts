// A room's echo reaches close microphones almost in step, and so seems to come from overhead or from
// broadside. Whitening makes it favour no direction. Vectors and matrices are complex, real part first.
import { indices } from '../dsp/statistics.js';
import { type Point, toDegrees, towards } from './geometry.js';
import type { Response } from './response.js';

/** The share of each microphone's own noise and error, beside the echo. */
const LOADING = 0.2;
const GOLDEN_ANGLE = 137.508;
const EVERYWHERE: Point[] = indices(128).map((index) =>
  towards({ azimuth: index * GOLDEN_ANGLE, elevation: toDegrees(Math.asin((index + 0.5) / 64 - 1)) }),
);

/** Takes the root of each magnitude, since levels are less sure than phases. */
function soften(vector: Float64Array): void {
  for (let at = 0; at < vector.length; at += 2) {
    const power = vector[at] * vector[at] + vector[at + 1] * vector[at + 1] + 1e-60;
    const factor = 1 / Math.sqrt(Math.sqrt(power));
    vector[at] *= factor;
    vector[at + 1] *= factor;
  }
}

/** For one frequency. */
export class Whitening {
  readonly #size: number;
  /** The lower Cholesky factor of the echo's covariance, row after row. */
  readonly #factor: Float64Array;

  constructor(response: Response, microphones: number) {
    const size = 2 * microphones;
    const matrix = new Float64Array(microphones * size);
    const gains = new Float64Array(size);
    for (const from of EVERYWHERE) {
      response(from, gains);
      soften(gains);
      for (let row = 0; row < size; row += 2) {
        for (let column = 0, at = row * microphones; column <= row; column += 2, at += 2) {
          matrix[at] += (gains[row] * gains[column] + gains[row + 1] * gains[column + 1]) / EVERYWHERE.length;
          matrix[at + 1] +=
            (gains[row + 1] * gains[column] - gains[row] * gains[column + 1]) / EVERYWHERE.length;
        }
      }
    }
    this.#size = size;
    this.#factor = matrix;
    // Each row of the factor solves the rows above it, once it is conjugated.
    for (let row = 0; row < size; row += 2) {
      const values = matrix.subarray(row * microphones, row * microphones + row + 2);
      for (let at = 1; at < row; at += 2) values[at] = -values[at];
      const power = this.#solve(values, row);
      for (let at = 1; at < row; at += 2) values[at] = -values[at];
      values[row] = Math.sqrt(values[row] + LOADING - power);
    }
  }

  /** Turns what the microphones receive into a unit vector, in place. */
  apply(vector: Float64Array): void {
    soften(vector);
    const factor = 1 / Math.sqrt(this.#solve(vector, this.#size) + 1e-60);
    for (let at = 0; at < vector.length; at++) vector[at] *= factor;
  }

  /** Divides the first `size` values by the factor, and gives the sum of their squares. */
  #solve(vector: Float64Array, size: number): number {
    const factor = this.#factor;
    let power = 0;
    for (let row = 0; row < size; row += 2) {
      let real = vector[row];
      let imaginary = vector[row + 1];
      let at = (row * this.#size) / 2;
      for (let column = 0; column < row; column += 2, at += 2) {
        real -= factor[at] * vector[column] - factor[at + 1] * vector[column + 1];
        imaginary -= factor[at] * vector[column + 1] + factor[at + 1] * vector[column];
      }
      vector[row] = real / factor[at];
      vector[row + 1] = imaginary / factor[at];
      power += vector[row] * vector[row] + vector[row + 1] * vector[row + 1];
    }
    return power;
  }
}
