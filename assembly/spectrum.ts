// Power spectra of four sub-windows at a time, one in each SIMD lane. Pointers are in bytes.
// A real FFT of `size` samples is a complex one of half as many points; a point is a real and an imaginary vector.

import { logarithm } from './shared/logarithm';

const POINT: i32 = 32;

/** Stores samples 0 to 3 of four windowed sub-windows, `hop` bytes apart, as two points. */
function loadPoints(input: usize, hop: i32, taper: v128, first: usize, second: usize): void {
  const a = f32x4.mul(v128.load(input), taper);
  const b = f32x4.mul(v128.load(input + hop), taper);
  const c = f32x4.mul(v128.load(input + 2 * hop), taper);
  const d = f32x4.mul(v128.load(input + 3 * hop), taper);
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(first, v128.shuffle<f32>(abLow, cdLow, 0, 1, 4, 5));
  v128.store(first, v128.shuffle<f32>(abLow, cdLow, 2, 3, 6, 7), 16);
  v128.store(second, v128.shuffle<f32>(abHigh, cdHigh, 0, 1, 4, 5));
  v128.store(second, v128.shuffle<f32>(abHigh, cdHigh, 2, 3, 6, 7), 16);
}

/** Decimation in time, on points in bit-reversed order. `turns` has the cosine and sine of -2πk / (2 × points). */
function butterflies(work: usize, points: i32, turns: usize): void {
  const end = work + points * POINT;
  for (let half = 1; half < points; half <<= 1) {
    const gap = half * POINT;
    const turnStep = (points / half) * 8;
    for (let k = 0; k < half; k++) {
      const cos = v128.load32_splat(turns + k * turnStep);
      const sin = v128.load32_splat(turns + k * turnStep, 4);
      for (let at = work + k * POINT; at < end; at += 2 * gap) {
        const other = at + gap;
        const otherReal = v128.load(other);
        const otherImaginary = v128.load(other, 16);
        const turnedReal = f32x4.sub(f32x4.mul(otherReal, cos), f32x4.mul(otherImaginary, sin));
        const turnedImaginary = f32x4.add(f32x4.mul(otherReal, sin), f32x4.mul(otherImaginary, cos));
        const real = v128.load(at);
        const imaginary = v128.load(at, 16);
        v128.store(at, f32x4.add(real, turnedReal));
        v128.store(at, f32x4.add(imaginary, turnedImaginary), 16);
        v128.store(other, f32x4.sub(real, turnedReal));
        v128.store(other, f32x4.sub(imaginary, turnedImaginary), 16);
      }
    }
  }
}

/** Untangles the even and odd samples' spectra, and writes the power of bins 0 to `points` of each lane to its row. */
function storePowers(work: usize, points: i32, turns: usize, output: usize): void {
  const row = (points + 1) * 4;
  const quarter = f32x4.splat(0.25);
  for (let k = 0; k <= points; k++, output += 4) {
    const at = work + (k & (points - 1)) * POINT;
    const mirror = work + ((points - k) & (points - 1)) * POINT;
    const evenReal = f32x4.add(v128.load(at), v128.load(mirror));
    const evenImaginary = f32x4.sub(v128.load(at, 16), v128.load(mirror, 16));
    const oddReal = f32x4.add(v128.load(at, 16), v128.load(mirror, 16));
    const oddImaginary = f32x4.sub(v128.load(mirror), v128.load(at));
    const cos = v128.load32_splat(turns + k * 8);
    const sin = v128.load32_splat(turns + k * 8, 4);
    const real = f32x4.add(evenReal, f32x4.sub(f32x4.mul(oddReal, cos), f32x4.mul(oddImaginary, sin)));
    const imaginary = f32x4.add(
      evenImaginary,
      f32x4.add(f32x4.mul(oddReal, sin), f32x4.mul(oddImaginary, cos)),
    );
    const power = f32x4.mul(quarter, f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary)));
    v128.store32_lane(output, power, 0);
    v128.store32_lane(output + row, power, 1);
    v128.store32_lane(output + 2 * row, power, 2);
    v128.store32_lane(output + 3 * row, power, 3);
  }
}

/**
 * Writes `size / 2 + 1` powers for each of `count` sub-windows, rounded up to four, that start `hop` samples
 * apart. `taper` has `size` weights; `order` has the bit-reversed index of each point, as floats.
 */
export function powerSpectra(
  input: usize,
  count: i32,
  hop: i32,
  size: i32,
  taper: usize,
  turns: usize,
  order: usize,
  work: usize,
  output: usize,
): void {
  const points = size >> 1;
  for (let window = 0; window < count; window += 4) {
    const start = input + window * hop * 4;
    for (let point = 0; point < points; point += 2) {
      const first = work + i32(load<f32>(order + point * 4)) * POINT;
      loadPoints(
        start + point * 8,
        hop * 4,
        v128.load(taper + point * 8),
        first,
        first + (points >> 1) * POINT,
      );
    }
    butterflies(work, points, turns);
    storePowers(work, points, turns, output + window * (points + 1) * 4);
  }
}

/**
 * Weighted sums over each of `rows` spectra of `bins` values. For each band, `bank` has its first bin, a count
 * that is a multiple of four, and that many weights, all as floats. It may read three values past the spectra.
 */
export function bandSums(spectra: usize, rows: i32, bins: i32, bank: usize, bands: i32, output: usize): void {
  for (let band = 0; band < bands; band++) {
    const length = i32(load<f32>(bank, 4)) * 4;
    let first = spectra + i32(load<f32>(bank)) * 4;
    for (let row = 0; row < rows; row++, first += bins * 4) {
      let sums = f32x4.splat(0);
      for (let at = 0; at < length; at += 16)
        sums = f32x4.add(sums, f32x4.mul(v128.load(first + at), v128.load(bank + at, 8)));
      sums = f32x4.add(sums, v128.shuffle<f32>(sums, sums, 2, 3, 0, 1));
      store<f32>(
        output + (row * bands + band) * 4,
        f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1),
      );
    }
    bank += 8 + length;
  }
}

/** x becomes `(ln(gain × x + floor) + shift) / scale`. It may touch three values past the end. */
export function logarithms(values: usize, count: i32, gain: f32, floor: f32, shift: f32, scale: f32): void {
  for (const end = values + 4 * count; values < end; values += 16) {
    const logs = logarithm(f32x4.add(f32x4.mul(v128.load(values), f32x4.splat(gain)), f32x4.splat(floor)));
    v128.store(values, f32x4.div(f32x4.add(logs, f32x4.splat(shift)), f32x4.splat(scale)));
  }
}
