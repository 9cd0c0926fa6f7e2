// Operations on every value of an array. Pointers and lengths are in bytes; each may touch up to three values past the end.

import { logarithm } from './shared/logarithm';

/** x becomes `outer × ln(1 + inner × x)`. */
export function logOnePlus(values: usize, length: i32, inner: f32, outer: f32): void {
  for (const end = values + length; values < end; values += 16) {
    const scaled = f32x4.add(f32x4.splat(1), f32x4.mul(f32x4.splat(inner), v128.load(values)));
    v128.store(values, f32x4.mul(f32x4.splat(outer), logarithm(scaled)));
  }
}

export function squareRoot(values: usize, length: i32): void {
  for (const end = values + length; values < end; values += 16)
    v128.store(values, f32x4.sqrt(v128.load(values)));
}

/** x becomes `gain × x`, kept between `-limit` and `limit`. */
export function amplify(values: usize, length: i32, gain: f32, limit: f32): void {
  for (const end = values + length; values < end; values += 16) {
    const louder = f32x4.mul(f32x4.splat(gain), v128.load(values));
    v128.store(values, f32x4.pmax(f32x4.splat(-limit), f32x4.pmin(f32x4.splat(limit), louder)));
  }
}

export function addScaled(values: usize, length: i32, added: usize, gain: f32): void {
  for (const end = values + length; values < end; values += 16, added += 16) {
    v128.store(values, f32x4.add(v128.load(values), f32x4.mul(f32x4.splat(gain), v128.load(added))));
  }
}

/** The largest magnitude. The values past the end must be zero. */
export function peak(values: usize, length: i32): f32 {
  let most = f32x4.splat(0);
  for (const end = values + length; values < end; values += 16)
    most = f32x4.pmax(most, f32x4.abs(v128.load(values)));
  most = f32x4.pmax(most, v128.shuffle<f32>(most, most, 2, 3, 0, 1));
  return max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1));
}

/** The sum of squares. The values past the end must be zero. */
export function energy(values: usize, length: i32): f32 {
  let sums = f32x4.splat(0);
  for (const end = values + length; values < end; values += 16)
    sums = f32x4.add(sums, f32x4.mul(v128.load(values), v128.load(values)));
  sums = f32x4.add(sums, v128.shuffle<f32>(sums, sums, 2, 3, 0, 1));
  return f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1);
}

/**
 * The mean, deviation, least and greatest value of each column, as four rows `stride` apart. The rows of `values`
 * are `length` long, and `weights`, which sum to 1, has one for each.
 */
export function moments(
  values: usize,
  length: i32,
  rows: i32,
  weights: usize,
  output: usize,
  stride: i32,
): void {
  for (let column = 0; column < length; column += 16) {
    let mean = f32x4.splat(0);
    let least = f32x4.splat(Infinity);
    let most = f32x4.splat(-Infinity);
    for (let row = 0; row < rows; row++) {
      const value = v128.load(values + row * length + column);
      mean = f32x4.add(mean, f32x4.mul(value, v128.load32_splat(weights + row * 4)));
      least = f32x4.pmin(least, value);
      most = f32x4.pmax(most, value);
    }
    let variance = f32x4.splat(0);
    for (let row = 0; row < rows; row++) {
      const offset = f32x4.sub(v128.load(values + row * length + column), mean);
      variance = f32x4.add(
        variance,
        f32x4.mul(f32x4.mul(offset, offset), v128.load32_splat(weights + row * 4)),
      );
    }
    v128.store(output + column, mean);
    v128.store(output + column + stride, f32x4.sqrt(variance));
    v128.store(output + column + 2 * stride, least);
    v128.store(output + column + 3 * stride, most);
  }
}
