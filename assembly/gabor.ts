// The temporal half of separable complex Gabor filters. Pointers and `width` and `mirrored` are in bytes.

function magnitude(real: v128, imaginary: v128): v128 {
  return f32x4.sqrt(f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary)));
}

/** Adds half the magnitude of four filters to `output`, and that of their mirror images in time to `mirror`, if set. */
function addMagnitudes(
  input: usize,
  stride: i32,
  width: i32,
  taps: usize,
  count: i32,
  output: usize,
  mirror: usize,
): void {
  let realCos = f32x4.splat(0);
  let realSin = realCos;
  let imaginaryCos = realCos;
  let imaginarySin = realCos;
  for (const end = taps + count * 8; taps < end; taps += 8, input += stride) {
    const cos = v128.load32_splat(taps);
    const sin = v128.load32_splat(taps, 4);
    const real = v128.load(input);
    const imaginary = v128.load(input + 2 * width);
    realCos = f32x4.add(realCos, f32x4.mul(real, cos));
    realSin = f32x4.add(realSin, f32x4.mul(real, sin));
    imaginaryCos = f32x4.add(imaginaryCos, f32x4.mul(imaginary, cos));
    imaginarySin = f32x4.add(imaginarySin, f32x4.mul(imaginary, sin));
  }
  const half = f32x4.splat(0.5);
  const forward = magnitude(f32x4.sub(realCos, imaginarySin), f32x4.add(imaginaryCos, realSin));
  v128.store(output, f32x4.add(v128.load(output), f32x4.mul(half, forward)));
  if (mirror === 0) return;
  const backward = magnitude(f32x4.add(realCos, imaginarySin), f32x4.sub(imaginaryCos, realSin));
  v128.store(mirror, f32x4.add(v128.load(mirror), f32x4.mul(half, backward)));
}

/**
 * Each row of `input` has four runs of `width`: the real parts at two places, then their imaginary parts.
 * `taps` has a cosine and a sine for each of `2 × reach + 1` rows. For every `step`-th row, the zeroed `output` gets
 * `width` magnitudes, averaged over the places, and then the last `mirrored` of them for the filter's mirror image.
 * Beyond its ends the input is zero. Both widths are whole vectors.
 */
export function filter(
  input: usize,
  rows: i32,
  width: i32,
  mirrored: i32,
  taps: usize,
  reach: i32,
  step: i32,
  output: usize,
): void {
  const stride = 4 * width;
  for (let centre = min(step, rows) >> 1; centre < rows; centre += step, output += width + mirrored) {
    const first = max(0, centre - reach);
    const count = min(rows - 1, centre + reach) - first + 1;
    const firstTap = taps + (first - centre + reach) * 8;
    for (let column = 0; column < width; column += 16) {
      const at = input + first * stride + column;
      const mirror: usize = column >= width - mirrored ? output + column + mirrored : 0;
      addMagnitudes(at, stride, width, firstTap, count, output + column, mirror);
      addMagnitudes(at + width, stride, width, firstTap, count, output + column, mirror);
    }
  }
}
