// The power of a frame in bands of its spectrum. The detector runs this a hundred times a second on
// every stream. A real frame is transformed as a complex one of half the size: even samples are the
// real part, and odd samples the imaginary part. Stockham's FFT leaves the bins in order, so every step is in vectors.
import { hoisted } from './shared/hoisted';

/** Anything larger, and NaN, counts as silence. */
const LARGEST_SAMPLE: f32 = 2147483648;
/** A vector of cosines and one of sines. */
const TURN_BYTES = 32;

/** Of the complex transform, which has its real parts and then its imaginary parts in each of two buffers. */
let points: i32;
let frame: usize;
let taper: usize;
let buffers: usize;
/** The twiddle factors, in the order of their use. */
let turns: usize;
/** Four times the power of each bin. */
let powers: usize;

/** The floats that `setUp` needs for its `work`. */
export function workSize(frameSize: i32): i32 {
  return frameSize * (3 + ctz(frameSize) / 2);
}

/** Stores e^(iφ) as lane `index` modulo 4 of a turn. */
function storeTurn(turn: usize, index: i32, angle: f64): void {
  store<f32>(turn + 4 * (index & 3), <f32>Math.cos(angle));
  store<f32>(turn + 4 * (index & 3), <f32>Math.sin(angle), 16);
}

/** `frameSize` is a power of two, at least 32. Frame and taper have that many floats. */
export function setUp(frameSize: i32, frameAddress: usize, taperAddress: usize, work: usize): void {
  points = frameSize >> 1;
  frame = frameAddress;
  taper = taperAddress;
  buffers = work;
  turns = work + 16 * points;
  let turn = turns;
  for (let run = 1; 4 * run <= points; run *= 4, turn += (3 * TURN_BYTES * points) / 16) {
    for (let i = 0; i < points / 4; i++) {
      for (let k = 0; k < 3; k++)
        storeTurn(turn + TURN_BYTES * (3 * (i >> 2) + k), i, (-2 * Math.PI * (k + 1) * (i & -run)) / points);
    }
  }
  for (let bin = 0; bin < points; bin++)
    storeTurn(turn + TURN_BYTES * (bin >> 2), bin, (-Math.PI * bin) / points);
}

function sumOfLanes(values: v128): f32 {
  const pairs = f32x4.add(values, v128.shuffle<f32>(values, values, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

function usable(samples: v128, largest: v128): v128 {
  return v128.and(samples, f32x4.le(f32x4.abs(samples), largest));
}

/** Takes the mean off first, since a DC offset would leak into the lowest bands and mask them. */
function applyTaper(length: i32, to: usize, part: usize): void {
  const largest = hoisted(f32x4.splat(LARGEST_SAMPLE));
  const end = frame + 2 * part;
  let sums = f32x4.splat(0);
  for (let at = frame; at < end; at += 32) {
    const a = usable(v128.load(at), largest);
    const b = usable(v128.load(at, 16), largest);
    v128.store(at, a);
    v128.store(at, b, 16);
    sums = f32x4.add(sums, f32x4.add(a, b));
  }
  const mean = hoisted(f32x4.splat(sumOfLanes(sums) / <f32>length));
  for (let at = frame, weights = taper; at < end; at += 32, weights += 32, to += 16) {
    const a = f32x4.mul(f32x4.sub(v128.load(at), mean), v128.load(weights));
    const b = f32x4.mul(f32x4.sub(v128.load(at, 16), mean), v128.load(weights, 16));
    v128.store(to, v128.shuffle<f32>(a, b, 0, 2, 4, 6));
    v128.store(to + part, v128.shuffle<f32>(a, b, 1, 3, 5, 7));
  }
}

function storeTurned(to: usize, part: usize, re: v128, im: v128, cos: v128, sin: v128): void {
  v128.store(to, f32x4.sub(f32x4.mul(re, cos), f32x4.mul(im, sin)));
  v128.store(to + part, f32x4.add(f32x4.mul(re, sin), f32x4.mul(im, cos)));
}

/** Combines the four quarters of `from`, and deals the results out in turns of `run` bytes. */
function radix4(from: usize, to: usize, part: usize, run: usize, turn: usize): void {
  const quarter = part >> 2;
  for (let i: usize = 0; i < quarter; i += 16, turn += 3 * TURN_BYTES) {
    const a = from + i;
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
    const at = to + i + 3 * (i & -run);
    v128.store(at, f32x4.add(acRe, bdRe));
    v128.store(at + part, f32x4.add(acIm, bdIm));
    storeTurned(
      at + run,
      part,
      f32x4.add(caRe, dbIm),
      f32x4.sub(caIm, dbRe),
      v128.load(turn),
      v128.load(turn, 16),
    );
    storeTurned(
      at + 2 * run,
      part,
      f32x4.sub(acRe, bdRe),
      f32x4.sub(acIm, bdIm),
      v128.load(turn, 32),
      v128.load(turn, 48),
    );
    storeTurned(
      at + 3 * run,
      part,
      f32x4.sub(caRe, dbIm),
      f32x4.add(caIm, dbRe),
      v128.load(turn, 64),
      v128.load(turn, 80),
    );
  }
}

/** Turns runs of a vector into runs of one value, by transposing every four vectors. */
function interleave(at: usize, end: usize): void {
  for (; at < end; at += 64) {
    const low01 = v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 0, 4, 1, 5);
    const high01 = v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 2, 6, 3, 7);
    const low23 = v128.shuffle<f32>(v128.load(at, 32), v128.load(at, 48), 0, 4, 1, 5);
    const high23 = v128.shuffle<f32>(v128.load(at, 32), v128.load(at, 48), 2, 6, 3, 7);
    v128.store(at, v128.shuffle<f64>(low01, low23, 0, 2));
    v128.store(at, v128.shuffle<f64>(low01, low23, 1, 3), 16);
    v128.store(at, v128.shuffle<f64>(high01, high23, 0, 2), 32);
    v128.store(at, v128.shuffle<f64>(high01, high23, 1, 3), 48);
  }
}

/** The last step for an odd power of two, in place on the real or the imaginary parts. */
function radix2(at: usize, half: usize): void {
  for (const end = at + half; at < end; at += 16) {
    const a = v128.load(at);
    const b = v128.load(at + half);
    v128.store(at, f32x4.add(a, b));
    v128.store(at + half, f32x4.sub(a, b));
  }
}

function loadReversed(at: usize): v128 {
  const values = v128.load(at);
  return v128.shuffle<f32>(values, values, 3, 2, 1, 0);
}

/** Each bin of the real frame comes from two complex bins that mirror each other. Bin 0 gets no useful value. */
function storePowers(from: usize, to: usize, part: usize, turn: usize): void {
  for (let i: usize = 0; i < part; i += 16, turn += TURN_BYTES) {
    const aRe = v128.load(from + i);
    const aIm = v128.load(from + part + i);
    const bRe = loadReversed(from + part - 12 - i);
    const bIm = loadReversed(from + 2 * part - 12 - i);
    const oddRe = f32x4.add(aIm, bIm);
    const oddIm = f32x4.sub(bRe, aRe);
    const cos = v128.load(turn);
    const sin = v128.load(turn, 16);
    const re = f32x4.add(f32x4.add(aRe, bRe), f32x4.sub(f32x4.mul(cos, oddRe), f32x4.mul(sin, oddIm)));
    const im = f32x4.add(f32x4.sub(aIm, bIm), f32x4.add(f32x4.mul(cos, oddIm), f32x4.mul(sin, oddRe)));
    v128.store(to + i, f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im)));
  }
}

/** Transforms the frame: `length` samples, then zeros. */
export function transform(length: i32): void {
  const part = <usize>(4 * points);
  let from = buffers;
  let to = buffers + 2 * part;
  let turn = turns;
  let run = 1;
  applyTaper(length, from, part);
  for (; 4 * run <= points; run *= 4, turn += (3 * TURN_BYTES * points) / 16) {
    radix4(from, to, part, 4 * max(run, 4), turn);
    if (run === 1) interleave(to, to + 2 * part);
    const filled = to;
    to = from;
    from = filled;
  }
  if (run < points) {
    radix2(from, part >> 1);
    radix2(from + part, part >> 1);
  }
  storePowers(from, to, part, turn);
  powers = to;
}

/** The mean power of the bins from `first`, at least 1, up to `end`, at most half the size. */
export function meanPower(first: i32, end: i32): f64 {
  const stop = powers + 4 * end;
  let at = powers + 4 * first;
  let sums = f32x4.splat(0);
  for (; at + 16 <= stop; at += 16) sums = f32x4.add(sums, v128.load(at));
  let sum = sumOfLanes(sums);
  for (; at < stop; at += 4) sum += load<f32>(at);
  return <f64>sum / <f64>(4 * (end - first));
}
