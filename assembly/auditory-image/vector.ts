/** sum + factor × value in each lane. */
function plus(sum: v128, factor: v128, value: v128): v128 {
  return f32x4.add(sum, f32x4.mul(factor, value));
}

// Exported in a statement of its own, or the compiler warns that JavaScript cannot pass vectors.
export { plus };
