import { hoisted } from '../shared/hoisted';
import { ActiveStrobes } from './active-strobes';
import { plus } from './vector';

/** What has faded below this becomes zero, and so never denormal. */
const FADED: f32 = 1e-20;

function faded(values: v128, factors: v128, least: v128): v128 {
  const scaled = f32x4.mul(values, factors);
  return v128.and(scaled, i32x4.gt_s(scaled, least));
}

function fadeOne(at: usize, factor: f32): void {
  const value = load<f32>(at) * factor;
  store<f32>(at, value > FADED ? value : 0);
}

/** Multiplies `count` values by `factor`. */
export function fade(row: usize, count: i32, factor: f32): void {
  const end = row + 4 * count;
  const factors = hoisted(f32x4.splat(factor));
  const least = hoisted(f32x4.splat(FADED));
  for (; row < end && (row & 15) !== 0; row += 4) fadeOne(row, factor);
  for (; row + 64 <= end; row += 64) {
    v128.store(row, faded(v128.load(row), factors, least));
    v128.store(row, faded(v128.load(row, 16), factors, least), 16);
    v128.store(row, faded(v128.load(row, 32), factors, least), 32);
    v128.store(row, faded(v128.load(row, 48), factors, least), 48);
  }
  for (; row + 16 <= end; row += 16) v128.store(row, faded(v128.load(row), factors, least));
  for (; row < end; row += 4) fadeOne(row, factor);
}

/**
 * Turns a signal into a row a channel, `rowBytes` apart, with each sample multiplied by its entry in
 * `gains`. All three have room for `count` rounded up to a multiple of 4.
 */
export function separateLanes(signal: usize, count: i32, gains: usize, rows: usize, rowBytes: i32): void {
  for (const end = signal + 16 * count; signal < end; signal += 64, gains += 16, rows += 16) {
    const low01 = v128.shuffle<f32>(v128.load(signal), v128.load(signal, 16), 0, 4, 1, 5);
    const high01 = v128.shuffle<f32>(v128.load(signal), v128.load(signal, 16), 2, 6, 3, 7);
    const low23 = v128.shuffle<f32>(v128.load(signal, 32), v128.load(signal, 48), 0, 4, 1, 5);
    const high23 = v128.shuffle<f32>(v128.load(signal, 32), v128.load(signal, 48), 2, 6, 3, 7);
    const gain = v128.load(gains);
    v128.store(rows, f32x4.mul(gain, v128.shuffle<f64>(low01, low23, 0, 2)));
    v128.store(rows + rowBytes, f32x4.mul(gain, v128.shuffle<f64>(low01, low23, 1, 3)));
    v128.store(rows + 2 * rowBytes, f32x4.mul(gain, v128.shuffle<f64>(high01, high23, 0, 2)));
    v128.store(rows + 3 * rowBytes, f32x4.mul(gain, v128.shuffle<f64>(high01, high23, 1, 3)));
  }
}

const BLOCK = 64;
/** A block of ones between two of zeros, from which the masks for both ends of a run are cut. */
const MASKS = memory.data<i64>(
  [0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0],
  BLOCK,
);

function addMasked(target: usize, source: usize, weights: v128, mask: v128): void {
  v128.store(target, plus(v128.load(target), weights, v128.and(v128.load(source), mask)));
}

/**
 * Works in aligned blocks, since loops for the odd ends cost as much as the run itself. So it adds zero to
 * up to 3 values before the run and 15 after it.
 */
function addWeighted(target: usize, source: usize, count: i32, weight: f32): void {
  const weights = f32x4.splat(weight);
  const end = target + 4 * count;
  const early = target & 15;
  let head = v128.load(MASKS + BLOCK - early);
  for (target -= early, source -= early; target + BLOCK < end; target += BLOCK, source += BLOCK) {
    addMasked(target, source, weights, head);
    v128.store(target, plus(v128.load(target, 16), weights, v128.load(source, 16)), 16);
    v128.store(target, plus(v128.load(target, 32), weights, v128.load(source, 32)), 32);
    v128.store(target, plus(v128.load(target, 48), weights, v128.load(source, 48)), 48);
    head = v128.load(MASKS + BLOCK);
  }
  const tail = MASKS + 2 * BLOCK - (end - target);
  addMasked(target, source, weights, v128.and(head, v128.load(tail)));
  addMasked(target + 16, source + 16, weights, v128.load(tail, 16));
  addMasked(target + 32, source + 32, weights, v128.load(tail, 32));
  addMasked(target + 48, source + 48, weights, v128.load(tail, 48));
}

/**
 * Adds `count` samples of one channel to its `row` of the image, at lags from `minLag` to just below
 * `maxLag`. `strobes` is its list from `findStrobes`, and `state` its `ActiveStrobes`.
 * Weights change only at a strobe, so between two each active strobe adds one weighted run of samples.
 */
export function integrate(
  samples: usize,
  count: i32,
  strobes: usize,
  state: usize,
  row: usize,
  minLag: i32,
  maxLag: i32,
  mostActive: i32,
  weightPerSample: f32,
  recency: usize,
): void {
  const active = ActiveStrobes.view(state, mostActive);
  const strobeCount = load<i32>(strobes);
  for (let next = 0, start = 0; next <= strobeCount; next++) {
    const end = next < strobeCount ? load<i32>(strobes + 4 * next, 4) : count;
    for (let number = active.first; number !== active.end; number++) {
      const time = active.timeOf(number);
      const from = max(start, time + minLag);
      const to = min(end, time + maxLag);
      const weight = active.shareOf(number, recency) / active.total;
      if (from < to) addWeighted(row + 4 * (from - time), samples + 4 * from, to - from, weight);
    }
    active.prune(end - 1 - maxLag, next < strobeCount ? mostActive - 1 : mostActive);
    if (next < strobeCount) active.add(end, weightPerSample, recency);
    start = end;
  }
  active.now += count;
}
