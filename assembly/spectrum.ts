// Power spectra. Pointers and distances are in bytes. A real frame is transformed as a complex one of half the size:
// even samples are the real part, and odd samples the imaginary part, which lies `part` further on. Stockham's FFT
// leaves the bins in order, so every step is in vectors. Stored models depend on the order of its sums.
import { hoisted } from './shared/hoisted';
import { logarithm } from './shared/logarithm';

/** Anything larger, and NaN, counts as silence. */
const LARGEST_SAMPLE: f32 = 2147483648;

function sumOfLanes(values: v128): f32 {
  const pairs = f32x4.add(values, v128.shuffle<f32>(values, values, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Silences what is no usable sample, and takes the mean off. The values past the end must be zero, and stay so. */
export function centre(frame: usize, length: i32): void {
  const largest = hoisted(f32x4.splat(LARGEST_SAMPLE));
  const end = frame + 4 * length;
  let sums = f32x4.splat(0);
  for (let at = frame; at < end; at += 16) {
    const usable = v128.and(v128.load(at), f32x4.le(f32x4.abs(v128.load(at)), largest));
    v128.store(at, usable);
    sums = f32x4.add(sums, usable);
  }
  const mean = hoisted(f32x4.splat(sumOfLanes(sums) / f32(length)));
  for (let at = frame; at < end; at += 16) v128.store(at, f32x4.sub(v128.load(at), mean));
  v128.store(end, f32x4.splat(0));
}

function applyTaper(frame: usize, taper: usize, to: usize, part: usize): void {
  for (const end = to + part; to < end; frame += 32, taper += 32, to += 16) {
    const a = f32x4.mul(v128.load(frame), v128.load(taper));
    const b = f32x4.mul(v128.load(frame, 16), v128.load(taper, 16));
    v128.store(to, v128.shuffle<f32>(a, b, 0, 2, 4, 6));
    v128.store(to + part, v128.shuffle<f32>(a, b, 1, 3, 5, 7));
  }
}

function storeTransposed(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(to, v128.shuffle<f64>(abLow, cdLow, 0, 2));
  v128.store(to, v128.shuffle<f64>(abLow, cdLow, 1, 3), 16);
  v128.store(to, v128.shuffle<f64>(abHigh, cdHigh, 0, 2), 32);
  v128.store(to, v128.shuffle<f64>(abHigh, cdHigh, 1, 3), 48);
}

/** The transforms of four points, one from each quarter. They need no multiplication. */
function transformFours(from: usize, to: usize, part: usize): void {
  const quarter = part >> 2;
  for (let a = from; a < from + quarter; a += 16, to += 64) {
    const b = a + quarter;
    const c = b + quarter;
    const d = c + quarter;
    const acRe = f32x4.add(v128.load(a), v128.load(c));
    const caRe = f32x4.sub(v128.load(a), v128.load(c));
    const acIm = f32x4.add(v128.load(a + part), v128.load(c + part));
    const caIm = f32x4.sub(v128.load(a + part), v128.load(c + part));
    const bdRe = f32x4.add(v128.load(b), v128.load(d));
    const dbRe = f32x4.sub(v128.load(b), v128.load(d));
    const bdIm = f32x4.add(v128.load(b + part), v128.load(d + part));
    const dbIm = f32x4.sub(v128.load(b + part), v128.load(d + part));
    storeTransposed(
      to,
      f32x4.add(acRe, bdRe),
      f32x4.add(caRe, dbIm),
      f32x4.sub(acRe, bdRe),
      f32x4.sub(caRe, dbIm),
    );
    storeTransposed(
      to + part,
      f32x4.add(acIm, bdIm),
      f32x4.sub(caIm, dbRe),
      f32x4.sub(acIm, bdIm),
      f32x4.add(caIm, dbRe),
    );
  }
}

/** A turn is a vector of cosines and one of sines. */
function turnedRe(re: v128, im: v128, turn: usize): v128 {
  return f32x4.sub(f32x4.mul(re, v128.load(turn)), f32x4.mul(im, v128.load(turn, 16)));
}

function turnedIm(re: v128, im: v128, turn: usize): v128 {
  return f32x4.add(f32x4.mul(re, v128.load(turn, 16)), f32x4.mul(im, v128.load(turn)));
}

/** Stores a plus the turned b, and `gap` further on a minus the turned b. */
function butterfly(
  to: usize,
  gap: usize,
  part: usize,
  aRe: v128,
  aIm: v128,
  bRe: v128,
  bIm: v128,
  turn: usize,
): void {
  const re = turnedRe(bRe, bIm, turn);
  const im = turnedIm(bRe, bIm, turn);
  v128.store(to, f32x4.add(aRe, re));
  v128.store(to + part, f32x4.add(aIm, im));
  v128.store(to + gap, f32x4.sub(aRe, re));
  v128.store(to + gap + part, f32x4.sub(aIm, im));
}

/** Joins transforms that are `run` long, one from each quarter: two rounds of butterflies in one pass. */
function joinFours(from: usize, to: usize, part: usize, run: usize, turns: usize): void {
  const quarter = part >> 2;
  for (let i: usize = 0; i < quarter; i += 16) {
    const a = from + i;
    const b = a + quarter;
    const c = b + quarter;
    const d = c + quarter;
    const turn = turns + 2 * (run + (i & (run - 1)));
    const cRe = turnedRe(v128.load(c), v128.load(c + part), turn);
    const cIm = turnedIm(v128.load(c), v128.load(c + part), turn);
    const dRe = turnedRe(v128.load(d), v128.load(d + part), turn);
    const dIm = turnedIm(v128.load(d), v128.load(d + part), turn);
    const aRe = v128.load(a);
    const aIm = v128.load(a + part);
    const bRe = v128.load(b);
    const bIm = v128.load(b + part);
    const at = to + i + 3 * (i & -run);
    butterfly(
      at,
      2 * run,
      part,
      f32x4.add(aRe, cRe),
      f32x4.add(aIm, cIm),
      f32x4.add(bRe, dRe),
      f32x4.add(bIm, dIm),
      turn + 2 * run,
    );
    butterfly(
      at + run,
      2 * run,
      part,
      f32x4.sub(aRe, cRe),
      f32x4.sub(aIm, cIm),
      f32x4.sub(bRe, dRe),
      f32x4.sub(bIm, dIm),
      turn + 4 * run,
    );
  }
}

/** The last round for an odd power of two, in place. */
function joinHalves(a: usize, part: usize, turn: usize): void {
  const half = part >> 1;
  for (const end = a + half; a < end; a += 16, turn += 32) {
    const b = a + half;
    butterfly(a, half, part, v128.load(a), v128.load(a + part), v128.load(b), v128.load(b + part), turn);
  }
}

function loadReversed(at: usize): v128 {
  const values = v128.load(at);
  return v128.shuffle<f32>(values, values, 3, 2, 1, 0);
}

/** Each bin of the real frame comes from two complex bins that mirror each other; the first and the last from bin 0. */
function storePowers(from: usize, to: usize, part: usize, turn: usize): void {
  const quarter = hoisted(f32x4.splat(0.25));
  for (let i: usize = 0; i < part; i += 16, turn += 32) {
    const aRe = v128.load(from + i);
    const aIm = v128.load(from + part + i);
    const bRe = loadReversed(from + part - 12 - i);
    const bIm = loadReversed(from + 2 * part - 12 - i);
    const oddRe = f32x4.add(aIm, bIm);
    const oddIm = f32x4.sub(bRe, aRe);
    const re = f32x4.add(f32x4.add(aRe, bRe), turnedRe(oddRe, oddIm, turn));
    const im = f32x4.add(f32x4.sub(aIm, bIm), turnedIm(oddRe, oddIm, turn));
    v128.store(to + i, f32x4.mul(quarter, f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im))));
  }
  const first = load<f32>(from) + load<f32>(from + part);
  const last = load<f32>(from) - load<f32>(from + part);
  store<f32>(to, first * first);
  store<f32>(to + part, last * last);
}

function powerSpectrum(
  frame: usize,
  part: usize,
  taper: usize,
  turns: usize,
  work: usize,
  output: usize,
): void {
  let from = work;
  let to = work + 2 * part;
  applyTaper(frame, taper, to, part);
  transformFours(to, from, part);
  let run: usize = 16;
  for (; run * 4 <= part; run *= 4) {
    joinFours(from, to, part, run, turns);
    const filled = to;
    to = from;
    from = filled;
  }
  if (run < part) joinHalves(from, part, turns + 2 * run);
  storePowers(from, output, part, turns + 2 * part);
}

/**
 * Writes `bins` powers for each of `count` frames that start `hop` samples apart. `size` is a power of two, at least
 * 32, and the number of weights in `taper`. For a shorter transform, ask for its bins: they are among this one's.
 * `turns` and `work` have twice `size` values, and `output` has room for a whole spectrum at its last row.
 */
export function powerSpectra(
  input: usize,
  count: i32,
  hop: i32,
  size: i32,
  bins: i32,
  taper: usize,
  turns: usize,
  work: usize,
  output: usize,
): void {
  const step = size / 2 / (bins - 1);
  for (; count > 0; count--, input += 4 * hop, output += 4 * bins) {
    powerSpectrum(input, 2 * size, taper, turns, work, output);
    if (step === 1) continue;
    for (let bin = 1; bin < bins; bin++) store<f32>(output + 4 * bin, load<f32>(output + 4 * bin * step));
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
      store<f32>(output + (row * bands + band) * 4, sumOfLanes(sums));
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
