// What the room model's network sees of band powers. Nothing in it depends on the gain. Pointers are in bytes.
import { logarithm } from './shared/logarithm';

const BANDS: i32 = 64;
const ROW: i32 = BANDS * 4;
/** The power of a band that is as good as digital silence. */
const SILENCE: f32 = 1e-12;

function scaledLog(ratio: v128, scale: f32): v128 {
  return f32x4.mul(f32x4.splat(scale), logarithm(f32x4.add(f32x4.splat(1), ratio)));
}

/** The four bands of a vector go to four places of the output, which has six values a band. */
function spread(output: usize, values: v128): void {
  v128.store32_lane(output, values, 0);
  v128.store32_lane(output + 24, values, 1);
  v128.store32_lane(output + 48, values, 2);
  v128.store32_lane(output + 72, values, 3);
}

/** The power that stands above the floor. A little always does, so that a quiet frame has a shape too. */
function excess(power: v128, floor: v128): v128 {
  const above = f32x4.sub(power, f32x4.mul(f32x4.splat(1.5), floor));
  return f32x4.pmax(above, f32x4.mul(f32x4.splat(0.03), power));
}

function describeFrame(powers: usize, state: usize, output: usize, age: f32): void {
  // A young stream adapts faster.
  const floorRate = f32x4.splat(max<f32>(0.03, 0.4 / age));
  const meanRate = f32x4.splat(max<f32>(0.0025, 1 / age));
  let totals = f32x4.splat(0);
  for (let at = 0; at < ROW; at += 16) {
    const power = f32x4.add(v128.load(powers + at), f32x4.splat(SILENCE));
    let floor = age === 1 ? power : v128.load(state + at);
    let mean = age === 1 ? power : v128.load(state + at + ROW);
    spread(output + 6 * at, f32x4.sub(scaledLog(f32x4.div(power, floor), 0.4), f32x4.splat(0.6)));
    spread(output + 6 * at + 4, f32x4.sub(scaledLog(f32x4.div(power, mean), 0.8), f32x4.splat(0.5)));
    // The floor falls four times as fast as it rises, and is never more than 40 dB under the mean.
    const rise = f32x4.pmin(f32x4.splat(0.5), logarithm(f32x4.div(power, floor)));
    const change = f32x4.mul(floorRate, f32x4.pmax(f32x4.splat(-2), rise));
    floor = f32x4.add(floor, f32x4.mul(floor, change));
    mean = f32x4.add(mean, f32x4.mul(meanRate, f32x4.sub(power, mean)));
    floor = f32x4.pmax(floor, f32x4.mul(mean, f32x4.splat(1e-4)));
    v128.store(state + at, floor);
    v128.store(state + at + ROW, mean);
    totals = f32x4.add(totals, f32x4.sqrt(excess(power, floor)));
  }
  totals = f32x4.add(totals, v128.shuffle<f32>(totals, totals, 2, 3, 0, 1));
  const typical = (f32x4.extract_lane(totals, 0) + f32x4.extract_lane(totals, 1)) / f32(BANDS);
  const scale = f32x4.splat(100 / (typical * typical));
  for (let at = 0; at < ROW; at += 16) {
    const power = f32x4.add(v128.load(powers + at), f32x4.splat(SILENCE));
    const shape = scaledLog(f32x4.mul(scale, excess(power, v128.load(state + at))), 0.4);
    spread(output + 6 * at + 8, f32x4.sub(shape, f32x4.splat(1.3)));
  }
}

/**
 * For each of `hops` pairs of frames, writes by band and frame: the level over the noise floor, the level over
 * the last eight seconds' mean, and the shape of what stands above the floor. `state` holds the floor and that
 * mean; `done` hops came before.
 */
export function describe(powers: usize, hops: i32, done: i32, state: usize, output: usize): void {
  for (let frame = 0; frame < 2 * hops; frame++) {
    const to = output + (frame >> 1) * 6 * ROW + (frame & 1) * 12;
    const age = 2 * done + frame + 1;
    describeFrame(powers + frame * ROW, state, to, f32(age));
  }
}
