// The temporal half of separable complex Gabor filters. Pointers are in bytes.

/**
 * `input` has `rows` rows of `width` real parts and then `width` imaginary parts; `width` is a multiple of four.
 * `taps` has a cosine and a sine for each of `2 × reach + 1` rows. For every `step`-th row, `output` gets `width`
 * magnitudes of the filter and then `width` of its mirror image in time. Beyond its ends the input is zero.
 */
export function filter(
  input: usize,
  rows: i32,
  width: i32,
  taps: usize,
  reach: i32,
  step: i32,
  output: usize,
): void {
  const half: i32 = width * 4;
  for (let centre = min(step, rows) >> 1; centre < rows; centre += step, output += 2 * half) {
    const first = max(0, centre - reach);
    const last = min(rows - 1, centre + reach);
    for (let column = 0; column < half; column += 16) {
      let realCos = f32x4.splat(0);
      let realSin = realCos;
      let imaginaryCos = realCos;
      let imaginarySin = realCos;
      for (let row = first; row <= last; row++) {
        const tap = taps + (row - centre + reach) * 8;
        const cos = v128.load32_splat(tap);
        const sin = v128.load32_splat(tap, 4);
        const at = input + row * 2 * half + column;
        const real = v128.load(at);
        const imaginary = v128.load(at + half);
        realCos = f32x4.add(realCos, f32x4.mul(real, cos));
        realSin = f32x4.add(realSin, f32x4.mul(real, sin));
        imaginaryCos = f32x4.add(imaginaryCos, f32x4.mul(imaginary, cos));
        imaginarySin = f32x4.add(imaginarySin, f32x4.mul(imaginary, sin));
      }
      v128.store(
        output + column,
        magnitude(f32x4.sub(realCos, imaginarySin), f32x4.add(imaginaryCos, realSin)),
      );
      v128.store(
        output + half + column,
        magnitude(f32x4.add(realCos, imaginarySin), f32x4.sub(imaginaryCos, realSin)),
      );
    }
  }
}

function magnitude(real: v128, imaginary: v128): v128 {
  return f32x4.sqrt(f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary)));
}
