// Operations along time. Pointers are in bytes; each may touch up to three values past the end of an array.

/** The mean of each row and `reach` rows on either side, as far as there are any. */
export function smooth(input: usize, rows: i32, columns: i32, reach: i32, output: usize): void {
  const stride = columns * 4;
  for (let row = 0; row < rows; row++) {
    const first = max(0, row - reach);
    const last = min(rows - 1, row + reach);
    const share = f32x4.splat(1 / f32(last - first + 1));
    for (let column = 0; column < stride; column += 16) {
      let total = f32x4.splat(0);
      for (let other = first; other <= last; other++)
        total = f32x4.add(total, v128.load(input + other * stride + column));
      v128.store(output + row * stride + column, f32x4.mul(total, share));
    }
  }
}

/** For each lag below `lags`, the sum of products of the series with itself that much later. `lags` zeros must follow it. */
export function autocorrelate(input: usize, length: i32, lags: i32, output: usize): void {
  for (let lag = 0; lag < lags; lag += 4) {
    let totals = f32x4.splat(0);
    for (let i = 0; i < length; i++) {
      totals = f32x4.add(
        totals,
        f32x4.mul(v128.load32_splat(input + i * 4), v128.load(input + (i + lag) * 4)),
      );
    }
    v128.store(output + lag * 4, totals);
  }
}

/** `count` values, `step` apart, by Catmull-Rom interpolation. The input has one extra value before and two after. */
export function interpolate(input: usize, step: f64, count: i32, output: usize): void {
  for (let i = 0; i < count; i++) {
    const position = f64(i) * step;
    const whole = Math.floor(position);
    const t = f32x4.splat(f32(position - whole));
    let weights = f32x4.add(f32x4(1, -2.5, 2, -0.5), f32x4.mul(t, f32x4(-0.5, 1.5, -1.5, 0.5)));
    weights = f32x4.add(f32x4(-0.5, 0, 0.5, 0), f32x4.mul(t, weights));
    weights = f32x4.add(f32x4(0, 1, 0, 0), f32x4.mul(t, weights));
    let terms = f32x4.mul(weights, v128.load(input + i32(whole) * 4));
    terms = f32x4.add(terms, v128.shuffle<f32>(terms, terms, 2, 3, 0, 1));
    store<f32>(output + i * 4, f32x4.extract_lane(terms, 0) + f32x4.extract_lane(terms, 1));
  }
}
