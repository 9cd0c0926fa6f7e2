/** sum + factor × value in each lane. */
export function plus(sum: v128, factor: v128, value: v128): v128 {
  return f32x4.add(sum, f32x4.mul(factor, value));
}
