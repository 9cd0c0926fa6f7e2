// Operations along time, on the SIMD kernels of assembly/series.ts.
import type { Matrix } from './matrix.js';
import { Scratch } from './scratch.js';

const scratch = new Scratch('series');

/** The mean of each row and `reach` rows on either side, as far as there are any. */
export function smoothed({ rows, columns, values }: Matrix, reach: number): Matrix {
  const { wasm, addresses } = scratch.layOut(values, values.length);
  wasm.kernels.smooth(addresses[0], rows, columns, reach, addresses[1]);
  return { rows, columns, values: wasm.floats(addresses[1], values.length).slice() };
}

/** At lags from 0 up to `lags`, not normalised. */
export function autocorrelation(series: Float32Array, lags: number): Float32Array {
  const { wasm, addresses } = scratch.layOut(series.length + lags, lags);
  wasm
    .floats(addresses[0], series.length + lags)
    .fill(0)
    .set(series);
  wasm.kernels.autocorrelate(addresses[0], series.length, lags, addresses[1]);
  return wasm.floats(addresses[1], lags).slice();
}

/** `count` values that lie `step` apart in the series, which must reach that far. */
export function interpolated(series: Float32Array, step: number, count: number): Float32Array {
  const { wasm, addresses } = scratch.layOut(series.length + 4, count);
  wasm
    .floats(addresses[0], series.length + 4)
    .fill(0, 0, 1)
    .fill(0, series.length)
    .set(series, 1);
  wasm.kernels.interpolate(addresses[0], step, count, addresses[1]);
  return wasm.floats(addresses[1], count).slice();
}

/** For each column, the sum of its cubed changes over `span` rows, with their signs and without. */
export function cubedChanges({ rows, columns, values }: Matrix, span: number): Float32Array[] {
  const { wasm, addresses } = scratch.layOut(values, columns, columns);
  const [input, signed, total] = addresses;
  wasm.kernels.cubedChanges(input, rows, columns, span, signed, total);
  return [signed, total].map((address) => wasm.floats(address, columns).slice());
}
