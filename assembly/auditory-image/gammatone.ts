import { plus } from './vector';

/**
 * Filters `count` samples of `input` into `signal` through four biquads with the same poles, each in
 * transposed direct form II.
 * `coefficients`: 8 vectors (two feedback terms, each biquad's zero, gain, an offset for the input).
 * `state`: 8 vectors, two a biquad.
 */
export function gammatone(input: usize, count: i32, coefficients: usize, state: usize, signal: usize): void {
  const feedback1 = v128.load(coefficients);
  const feedback2 = v128.load(coefficients, 16);
  let a1 = v128.load(state);
  let a2 = v128.load(state, 16);
  let b1 = v128.load(state, 32);
  let b2 = v128.load(state, 48);
  let c1 = v128.load(state, 64);
  let c2 = v128.load(state, 80);
  let d1 = v128.load(state, 96);
  let d2 = v128.load(state, 112);
  for (const end = input + 4 * count; input < end; input += 4, signal += 16) {
    const x = f32x4.add(v128.load32_splat(input), v128.load(coefficients, 112));
    const a = f32x4.add(x, a1);
    const b = f32x4.add(a, b1);
    const c = f32x4.add(b, c1);
    const d = f32x4.add(c, d1);
    a1 = plus(plus(a2, v128.load(coefficients, 32), x), feedback1, a);
    a2 = f32x4.mul(feedback2, a);
    b1 = plus(plus(b2, v128.load(coefficients, 48), a), feedback1, b);
    b2 = f32x4.mul(feedback2, b);
    c1 = plus(plus(c2, v128.load(coefficients, 64), b), feedback1, c);
    c2 = f32x4.mul(feedback2, c);
    d1 = plus(plus(d2, v128.load(coefficients, 80), c), feedback1, d);
    d2 = f32x4.mul(feedback2, d);
    v128.store(signal, f32x4.mul(d, v128.load(coefficients, 96)));
  }
  v128.store(state, a1);
  v128.store(state, a2, 16);
  v128.store(state, b1, 32);
  v128.store(state, b2, 48);
  v128.store(state, c1, 64);
  v128.store(state, c2, 80);
  v128.store(state, d1, 96);
  v128.store(state, d2, 112);
}
