// How well time-frequency cells fit each candidate direction, four directions at a time.
// Pointers and lengths are in bytes. A row has one value for each direction.

/**
 * Writes the row of one cell: `(1 - s) / (1 - s × fit)^microphones`, the likelihood that it came from each
 * direction against that of diffuse sound. `s` is the sharpness, and `fit` the squared cosine between two
 * complex unit vectors: `cell`, which has a real and an imaginary part for each microphone, and that in
 * `steering`, which has the same for four directions at a time. Gives the sum of the row.
 */
export function likelihoods(
  cell: usize,
  steering: usize,
  microphones: i32,
  sharpness: f32,
  row: usize,
  length: i32,
): f32 {
  const one = f32x4.splat(1);
  let sums = f32x4.splat(0);
  for (const end = row + length; row < end; row += 16) {
    let real = f32x4.splat(0);
    let imaginary = f32x4.splat(0);
    for (let at = cell; at < cell + microphones * 8; at += 8, steering += 32) {
      const a = v128.load32_splat(at);
      const b = v128.load32_splat(at, 4);
      const c = v128.load(steering);
      const d = v128.load(steering, 16);
      real = f32x4.add(real, f32x4.add(f32x4.mul(a, c), f32x4.mul(b, d)));
      imaginary = f32x4.add(imaginary, f32x4.sub(f32x4.mul(b, c), f32x4.mul(a, d)));
    }
    const fit = f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary));
    const misfit = f32x4.sub(one, f32x4.mul(f32x4.splat(sharpness), fit));
    let power = misfit;
    for (let factor = 1; factor < microphones; factor++) power = f32x4.mul(power, misfit);
    const likelihood = f32x4.div(f32x4.splat(1 - sharpness), power);
    v128.store(row, likelihood);
    sums = f32x4.add(sums, likelihood);
  }
  sums = f32x4.add(sums, v128.shuffle<f32>(sums, sums, 2, 3, 0, 1));
  return f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1);
}

function term(terms: usize, at: i32): v128 {
  const scaled = f32x4.mul(v128.load32_splat(terms, 4), v128.load(usize(load<u32>(terms)) + at));
  return f32x4.add(f32x4.splat(1), scaled);
}

/**
 * The sum of `ln(1 + scale × row)` over `count` terms, a multiple of four, each the address of a row and a
 * scale. To spare logarithms the terms are multiplied, and only the binary exponents are summed as they go.
 */
export function sumOfLogs(terms: usize, count: i32, length: i32, mantissas: usize, sums: usize): void {
  const one = f32x4.splat(1);
  for (let at = 0; at < length; at += 16) {
    v128.store(mantissas + at, one);
    v128.store(sums + at, f32x4.splat(0));
  }
  for (const end = terms + count * 8; terms < end; terms += 32) {
    for (let at = 0; at < length; at += 16) {
      const first = f32x4.mul(term(terms, at), term(terms + 8, at));
      const second = f32x4.mul(term(terms + 16, at), term(terms + 24, at));
      const product = f32x4.mul(v128.load(mantissas + at), f32x4.mul(first, second));
      const exponent = f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.sub(product, one), 23));
      v128.store(sums + at, f32x4.add(v128.load(sums + at), exponent));
      v128.store(mantissas + at, v128.or(v128.and(product, i32x4.splat(0x7fffff)), one));
    }
  }
  for (let at = 0; at < length; at += 16) {
    // Two terms of the series of atanh give the logarithm of a mantissa to within 0.002.
    const mantissa = v128.load(mantissas + at);
    const ratio = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
    const series = f32x4.add(f32x4.splat(2), f32x4.mul(f32x4.splat(2.0 / 3), f32x4.mul(ratio, ratio)));
    const whole = f32x4.mul(v128.load(sums + at), f32x4.splat(Mathf.LN2));
    v128.store(sums + at, f32x4.add(whole, f32x4.mul(ratio, series)));
  }
}
