// The inner loop of the polyphase resampler. Pointers are byte offsets; the caller lays out the memory.

/** `taps` is a multiple of 8. */
function dot(input: usize, row: usize, taps: i32): f32 {
  let even = f32x4.splat(0);
  let odd = f32x4.splat(0);
  for (const end = row + ((<usize>taps) << 2); row < end; row += 32, input += 32) {
    even = f32x4.add(even, f32x4.mul(v128.load(input), v128.load(row)));
    odd = f32x4.add(odd, f32x4.mul(v128.load(input, 16), v128.load(row, 16)));
  }
  const sum = f32x4.add(even, odd);
  return (
    f32x4.extract_lane(sum, 0) +
    f32x4.extract_lane(sum, 1) +
    (f32x4.extract_lane(sum, 2) + f32x4.extract_lane(sum, 3))
  );
}

/**
 * Writes `count` samples, each `down / up` input samples after the last, the first at `phase / up`.
 * The table has `rows + 1` filters. With fewer rows than `up`, neighbours are interpolated.
 */
export function convolve(
  table: usize,
  input: usize,
  output: usize,
  count: i32,
  phase: i32,
  up: i32,
  down: i32,
  rows: i32,
  taps: i32,
): void {
  const rowBytes = (<usize>taps) << 2;
  const wholeStep = (<usize>(down / up)) << 2;
  const phaseStep = down % up;
  for (const end = output + ((<usize>count) << 2); output < end; output += 4) {
    if (rows === up) {
      store<f32>(output, dot(input, table + <usize>phase * rowBytes, taps));
    } else {
      const position = (<f64>phase * <f64>rows) / <f64>up;
      const row = <usize>position;
      const before = dot(input, table + row * rowBytes, taps);
      const after = dot(input, table + (row + 1) * rowBytes, taps);
      store<f32>(output, before + (after - before) * <f32>(position - <f64>row));
    }
    input += wholeStep;
    phase += phaseStep;
    if (phase >= up) {
      phase -= up;
      input += 4;
    }
  }
}
