import { plus } from './vector';

/** An inaudible offset that keeps the filters out of denormal numbers, which are very slow. */
const BIAS: f32 = 1e-18;

/**
 * Filters `count` samples of `input` into `signal` through four biquads with the same poles.
 * `coefficients`: 7 vectors (two feedback terms, each biquad's zero, gain).
 * `state`: 9 vectors (the last input, then each biquad's last two outputs).
 */
export function gammatone(input: usize, count: i32, coefficients: usize, state: usize, signal: usize): void {
  const feedback1 = v128.load(coefficients);
  const feedback2 = v128.load(coefficients, 16);
  const bias = f32x4.splat(BIAS);
  let x1 = v128.load(state);
  let a1 = v128.load(state, 16);
  let a2 = v128.load(state, 32);
  let b1 = v128.load(state, 48);
  let b2 = v128.load(state, 64);
  let c1 = v128.load(state, 80);
  let c2 = v128.load(state, 96);
  let d1 = v128.load(state, 112);
  let d2 = v128.load(state, 128);
  for (const end = input + 4 * count; input < end; input += 4, signal += 16) {
    const x = f32x4.add(v128.load32_splat(input), bias);
    const a = plus(plus(plus(x, v128.load(coefficients, 32), x1), feedback2, a2), feedback1, a1);
    const b = plus(plus(plus(a, v128.load(coefficients, 48), a1), feedback2, b2), feedback1, b1);
    const c = plus(plus(plus(b, v128.load(coefficients, 64), b1), feedback2, c2), feedback1, c1);
    const d = plus(plus(plus(c, v128.load(coefficients, 80), c1), feedback2, d2), feedback1, d1);
    v128.store(signal, f32x4.mul(d, v128.load(coefficients, 96)));
    x1 = x;
    a2 = a1;
    a1 = a;
    b2 = b1;
    b1 = b;
    c2 = c1;
    c1 = c;
    d2 = d1;
    d1 = d;
  }
  v128.store(state, x1);
  v128.store(state, a1, 16);
  v128.store(state, a2, 32);
  v128.store(state, b1, 48);
  v128.store(state, b2, 64);
  v128.store(state, c1, 80);
  v128.store(state, c2, 96);
  v128.store(state, d1, 112);
  v128.store(state, d2, 128);
}
