/** The natural logarithm of positive normal numbers, to about seven digits. */
export function logarithm(x: v128): v128 {
  // Split x into a power of two and a mantissa between √½ and √2, on which the series of atanh converges fast.
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const one = f32x4.splat(1);
  const ratio = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const square = f32x4.mul(ratio, ratio);
  let series = f32x4.add(f32x4.splat(2.0 / 5), f32x4.mul(square, f32x4.splat(2.0 / 7)));
  series = f32x4.add(f32x4.splat(2.0 / 3), f32x4.mul(square, series));
  series = f32x4.add(f32x4.splat(2), f32x4.mul(square, series));
  return f32x4.add(
    f32x4.mul(ratio, series),
    f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)),
  );
}
