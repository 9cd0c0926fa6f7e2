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

/** The weights of four neighbouring values in Catmull-Rom interpolation, as polynomials from the cubic term down. */
const CUBIC = memory.data<f32>([-0.5, 1.5, -1.5, 0.5, 1, -2.5, 2, -0.5, -0.5, 0, 0.5, 0, 0, 1, 0, 0], 16);

/** `count` values, `step` apart. The input has one extra value before and two after. */
export function interpolate(input: usize, step: f64, count: i32, output: usize): void {
  const cubic = v128.load(CUBIC);
  const square = v128.load(CUBIC, 16);
  const linear = v128.load(CUBIC, 32);
  const constant = v128.load(CUBIC, 48);
  // Positions are in fixed point with 32 bits of fraction, because converting from floats is slow.
  const stride = u64(step * 4294967296.0);
  const unit = f32x4.splat(1.0 / 2147483648.0);
  let position: u64 = 0;
  for (const end = output + count * 4; output < end; output += 4, position += stride) {
    const t = f32x4.mul(unit, f32x4.convert_i32x4_s(i32x4.splat(u32(position) >> 1)));
    let weights = f32x4.add(square, f32x4.mul(t, cubic));
    weights = f32x4.add(constant, f32x4.mul(t, f32x4.add(linear, f32x4.mul(t, weights))));
    let terms = f32x4.mul(weights, v128.load(input + u32(position >> 32) * 4));
    terms = f32x4.add(terms, v128.shuffle<f32>(terms, terms, 2, 3, 0, 1));
    store<f32>(output, f32x4.extract_lane(terms, 0) + f32x4.extract_lane(terms, 1));
  }
}

/** For each column, the sum of the cubed changes over `span` rows, then of their magnitudes. The end rows go on for ever. */
export function cubedChanges(
  input: usize,
  rows: i32,
  columns: i32,
  span: i32,
  signed: usize,
  total: usize,
): void {
  const stride = columns * 4;
  for (let column = 0; column < stride; column += 16) {
    let sum = f32x4.splat(0);
    let magnitude = sum;
    for (let row = 0; row < rows + span; row++) {
      const later = v128.load(input + min(row, rows - 1) * stride + column);
      const change = f32x4.sub(later, v128.load(input + max(row - span, 0) * stride + column));
      const cube = f32x4.mul(change, f32x4.mul(change, change));
      sum = f32x4.add(sum, cube);
      magnitude = f32x4.add(magnitude, f32x4.abs(cube));
    }
    v128.store(signed + column, sum);
    v128.store(total + column, magnitude);
  }
}
