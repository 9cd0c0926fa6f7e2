// Operations on whole arrays, on the SIMD kernels of assembly/vector.ts. Each leaves its input as it is.
import { type Matrix, rowsOf } from './matrix.js';
import { Scratch } from './scratch.js';

const scratch = new Scratch('vector');

function changed(
  values: Float32Array,
  kernel: 'logOnePlus' | 'squareRoot' | 'amplify',
  first = 0,
  second = 0,
): Float32Array {
  const { wasm, addresses } = scratch.layOut(values);
  wasm.kernels[kernel](addresses[0], values.byteLength, first, second);
  return wasm.floats(addresses[0], values.length).slice();
}

function measured(values: Float32Array, kernel: 'peak' | 'energy'): number {
  const { wasm, addresses } = scratch.layOut(values);
  return wasm.kernels[kernel](addresses[0], values.byteLength);
}

/** `outer × ln(1 + inner × x)`, for values that are not negative. */
export const logOnePlus = (values: Float32Array, inner: number, outer = 1): Float32Array =>
  changed(values, 'logOnePlus', inner, outer);

export const squareRoots = (values: Float32Array): Float32Array => changed(values, 'squareRoot');

/** Clipped at `-limit` and `limit`. */
export const amplified = (values: Float32Array, gain: number, limit = Infinity): Float32Array =>
  changed(values, 'amplify', gain, limit);

/** The largest magnitude. */
export const peakOf = (values: Float32Array): number => measured(values, 'peak');

/** The sum of squares. */
export const energyOf = (values: Float32Array): number => measured(values, 'energy');

export const squaredNorms = (matrix: Matrix): number[] => rowsOf(matrix).map(energyOf);

/** The sum of arrays of one length, each times its gain. */
export function mixed(arrays: Float32Array[], gains: number[]): Float32Array {
  const { length } = arrays[0];
  const { wasm, addresses } = scratch.layOut(length, length);
  const [total, source] = addresses;
  const result = wasm.floats(total, length).fill(0);
  for (const [i, array] of arrays.entries()) {
    wasm.floats(source, length).set(array);
    wasm.kernels.addScaled(total, 4 * length, source, gains[i]);
  }
  return result.slice();
}

export type Moments = Record<'mean' | 'deviation' | 'min' | 'max', Float32Array>;

/** Of each column. `weights` go by row and sum to 1; they do not affect the extremes. */
export function momentsOf({ rows, columns, values }: Matrix, weights: Float32Array): Moments {
  const stride = columns + 4;
  const { wasm, addresses } = scratch.layOut(values, weights, 4 * stride);
  wasm.kernels.moments(addresses[0], 4 * columns, rows, addresses[1], addresses[2], 4 * stride);
  const [mean, deviation, min, max] = [0, 1, 2, 3].map((row) =>
    wasm.floats(addresses[2] + 4 * row * stride, columns).slice(),
  );
  return { mean, deviation, min, max };
}
