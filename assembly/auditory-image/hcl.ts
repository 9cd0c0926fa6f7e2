import { plus } from './vector';

const DB_PER_OCTAVE: f32 = 6.0206;
const DB_PER_NEPER: f32 = 8.68589;

/** 20·log10(x) for x ≥ 1, within 0.0002 dB: the exponent, plus the artanh series of the mantissa. */
function decibels(x: v128): v128 {
  const one = f32x4.splat(1);
  const exponent = f32x4.convert_i32x4_s(i32x4.sub(i32x4.shr_u(x, 23), i32x4.splat(127)));
  const mantissa = v128.or(v128.and(x, i32x4.splat(0x7fffff)), one);
  const z = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const z2 = f32x4.mul(z, z);
  const series = plus(
    one,
    z2,
    plus(f32x4.splat(1 / 3.0), z2, plus(f32x4.splat(0.2), z2, f32x4.splat(1 / 7.0))),
  );
  const fraction = f32x4.mul(f32x4.mul(z, series), f32x4.splat(2 * DB_PER_NEPER));
  return plus(fraction, exponent, f32x4.splat(DB_PER_OCTAVE));
}

/** Replaces each sample by its level in dB above one step of a 16-bit signal, or by 0 below that. */
export function compress(signal: usize, count: i32): void {
  for (const end = signal + 16 * count; signal < end; signal += 16) {
    const steps = f32x4.mul(v128.load(signal), f32x4.splat(32768));
    v128.store(signal, decibels(f32x4.pmax(steps, f32x4.splat(1))));
  }
}

/**
 * A smoother half-wave rectifies, and then applies two one-pole low-passes. This is the first of them.
 * `smoother`: 5 vectors (the level to rectify to, and for each low-pass its pole and one minus that).
 */
export function firstLowPass(smoother: usize, input: v128, last: v128): v128 {
  const rectified = f32x4.pmax(input, v128.load(smoother));
  return plus(f32x4.mul(v128.load(smoother, 32), rectified), v128.load(smoother, 16), last);
}

export function secondLowPass(smoother: usize, input: v128, last: v128): v128 {
  return plus(f32x4.mul(v128.load(smoother, 64), input), v128.load(smoother, 48), last);
}

/** Works in place. `state`: 2 vectors, the last output of each low-pass. */
export function smooth(signal: usize, count: i32, smoother: usize, state: usize): void {
  let first = v128.load(state);
  let second = v128.load(state, 16);
  for (const end = signal + 16 * count; signal < end; signal += 16) {
    first = firstLowPass(smoother, v128.load(signal), first);
    second = secondLowPass(smoother, first, second);
    v128.store(signal, second);
  }
  v128.store(state, first);
  v128.store(state, second, 16);
}
