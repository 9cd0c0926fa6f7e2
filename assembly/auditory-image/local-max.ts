import { firstLowPass, secondLowPass } from './hcl';

/** Appends `time` to the list of each lane whose bit is set. */
function record(lanes: i32, time: i32, lists: usize, listBytes: i32): void {
  for (; lanes !== 0; lanes &= lanes - 1) {
    const list = lists + ctz(lanes) * listBytes;
    const length = load<i32>(list) + 1;
    store<i32>(list, length);
    store<i32>(list + 4 * length, time);
  }
}

/**
 * Smooths four channels and finds their strobes. Either job mostly waits for its own last result, so one loop
 * does both in little more than the time of one. A peak is known only from the sample after it, so `signal` is
 * smoothed and delayed in place by one sample, and the times count in the delayed signal.
 * `decay`: the part of a peak by which its threshold falls each sample. `timeout`: in samples.
 * `state`: 6 vectors (the last two samples, the threshold, its slope, the first time allowed, the first low-pass).
 * `lists`: a list a lane, `listBytes` apart: its length, then the times.
 */
export function findStrobes(
  signal: usize,
  count: i32,
  smoother: usize,
  decay: f32,
  timeout: i32,
  state: usize,
  lists: usize,
  listBytes: i32,
): void {
  let previous = v128.load(state);
  let current = v128.load(state, 16);
  // Samples are positive, so a threshold that falls below zero acts like one that stops there.
  let threshold = v128.load(state, 32);
  let slope = v128.load(state, 48);
  let allowedFrom = v128.load(state, 64);
  let halfSmooth = v128.load(state, 80);
  for (let lane = 0; lane < 4; lane++) store<i32>(lists + lane * listBytes, 0);

  for (let time = 0; time < count; time++, signal += 16) {
    halfSmooth = firstLowPass(smoother, v128.load(signal), halfSmooth);
    const next = secondLowPass(smoother, halfSmooth, current);
    v128.store(signal, current);
    // Positive floats are ordered like their bits, and integers compare sooner.
    const below = i32x4.gt_s(threshold, current);
    if (i32x4.bitmask(below) === 0b1111) threshold = f32x4.sub(threshold, slope);
    else {
      const fall = f32x4.mul(current, f32x4.splat(decay));
      threshold = v128.bitselect(f32x4.sub(threshold, slope), f32x4.sub(current, fall), below);
      slope = v128.bitselect(slope, fall, below);

      const peak = i32x4.gt_s(current, i32x4.max_s(previous, next));
      const strobe = v128.andnot(peak, v128.or(below, i32x4.gt_s(allowedFrom, i32x4.splat(time))));
      const lanes = i32x4.bitmask(strobe);
      if (lanes !== 0) {
        record(lanes, time, lists, listBytes);
        allowedFrom = v128.bitselect(i32x4.splat(time + timeout + 1), allowedFrom, strobe);
      }
    }
    previous = current;
    current = next;
  }

  v128.store(state, previous);
  v128.store(state, current, 16);
  v128.store(state, threshold, 32);
  v128.store(state, slope, 48);
  v128.store(state, i32x4.max_s(i32x4.sub(allowedFrom, i32x4.splat(count)), i32x4.splat(0)), 64);
  v128.store(state, halfSmooth, 80);
}
