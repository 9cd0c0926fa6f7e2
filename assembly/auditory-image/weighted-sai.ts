import { ActiveStrobes } from './active-strobes';
import { plus } from './vector';

/** What has faded below this becomes zero, and so never denormal. */
const FADED: f32 = 1e-20;

/** Multiplies `count` values by `factor`. */
export function fade(row: usize, count: i32, factor: f32): void {
  const end = row + 4 * count;
  const factors = f32x4.splat(factor);
  const faded = f32x4.splat(FADED);
  for (; row + 16 <= end; row += 16) {
    const values = f32x4.mul(v128.load(row), factors);
    v128.store(row, v128.and(values, f32x4.gt(values, faded)));
  }
  for (; row < end; row += 4) {
    const value = load<f32>(row) * factor;
    store<f32>(row, value > FADED ? value : 0);
  }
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

function addWeighted(target: usize, source: usize, count: i32, weight: f32): void {
  const end = source + 4 * count;
  const weights = f32x4.splat(weight);
  for (; source + 64 <= end; source += 64, target += 64) {
    v128.store(target, plus(v128.load(target), weights, v128.load(source)));
    v128.store(target, plus(v128.load(target, 16), weights, v128.load(source, 16)), 16);
    v128.store(target, plus(v128.load(target, 32), weights, v128.load(source, 32)), 32);
    v128.store(target, plus(v128.load(target, 48), weights, v128.load(source, 48)), 48);
  }
  for (; source + 16 <= end; source += 16, target += 16) {
    v128.store(target, plus(v128.load(target), weights, v128.load(source)));
  }
  for (; source < end; source += 4, target += 4) {
    store<f32>(target, load<f32>(target) + weight * load<f32>(source));
  }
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
  const active = ActiveStrobes.view(state);
  const strobeCount = load<i32>(strobes);
  for (let next = 0, start = 0; next <= strobeCount; next++) {
    const end = next < strobeCount ? load<i32>(strobes + 4 * next, 4) : count;
    for (let index = 0; index < active.length; index++) {
      const strobe = active.at(index);
      const from = max(start, strobe.time + minLag);
      const to = min(end, strobe.time + maxLag);
      if (from < to)
        addWeighted(row + 4 * (from - strobe.time), samples + 4 * from, to - from, strobe.weight);
    }
    active.prune(end - 1 - maxLag, next < strobeCount ? mostActive - 1 : mostActive);
    if (next < strobeCount) active.add(end, weightPerSample, recency);
    start = end;
  }
  for (let index = 0; index < active.length; index++) active.at(index).time -= count;
}
