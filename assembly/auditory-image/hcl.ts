import { plus } from './vector';

/** Rectifying to just above zero makes silence a constant: it has no peaks and no denormals. */
const FLOOR: f32 = 1e-12;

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
 * Half-wave rectifies in place, then applies two one-pole low-passes; a pole of 0 changes nothing.
 * `state`: 2 vectors, the last output of each.
 */
export function rectifyAndSmooth(signal: usize, count: i32, pole1: f32, pole2: f32, state: usize): void {
  const floor = f32x4.splat(FLOOR);
  const keep1 = f32x4.splat(pole1);
  const keep2 = f32x4.splat(pole2);
  const take1 = f32x4.splat(1 - pole1);
  const take2 = f32x4.splat(1 - pole2);
  let first = v128.load(state);
  let second = v128.load(state, 16);
  for (const end = signal + 16 * count; signal < end; signal += 16) {
    first = plus(f32x4.mul(take1, f32x4.pmax(v128.load(signal), floor)), keep1, first);
    second = plus(f32x4.mul(take2, first), keep2, second);
    v128.store(signal, second);
  }
  v128.store(state, first);
  v128.store(state, second, 16);
}
