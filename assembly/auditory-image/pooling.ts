import { plus } from './vector';

/** Moves `mean` towards `values` by `share` of their difference. Both have room for whole vectors. */
export function blend(mean: usize, values: usize, count: i32, share: f32): void {
  const shares = f32x4.splat(share);
  for (const end = values + 4 * count; values < end; values += 16, mean += 16) {
    const old = v128.load(mean);
    v128.store(mean, plus(old, shares, f32x4.sub(v128.load(values), old)));
  }
}

function sum(start: usize, end: usize): f32 {
  let even = f32x4.splat(0);
  let odd = f32x4.splat(0);
  for (; start + 32 <= end; start += 32) {
    even = f32x4.add(even, v128.load(start));
    odd = f32x4.add(odd, v128.load(start, 16));
  }
  const lanes = f32x4.add(even, odd);
  let total = f32x4.extract_lane(lanes, 0) + f32x4.extract_lane(lanes, 1);
  total += f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3);
  for (; start < end; start += 4) total += load<f32>(start);
  return total;
}

/** Sums `row` over each of `count` ranges of lags: pairs of floats, the first lag and one past the last. */
export function sumBoxes(row: usize, ranges: usize, count: i32, sums: usize): void {
  for (const end = sums + 4 * count; sums < end; sums += 4, ranges += 8) {
    store<f32>(sums, sum(row + 4 * i32(load<f32>(ranges)), row + 4 * i32(load<f32>(ranges, 4))));
  }
}
