// The layers of a MobileNet. Pointers are in bytes. A feature map goes by frame, band and channel, with `GAP` unused
// pixels before each frame and after the last. Bands come in fours and channels in eights. Weights come in panels of
// eight output channels: first their biases, then eight weights for each input.

import { hoisted } from './shared/hoisted';

/** As far as a kernel of five reaches past the outer bands. */
const GAP: i32 = 2;
const PANEL: i32 = 32;

// What becomes of a layer's sums.
const RELU: i32 = 1;
const HARD_SWISH: i32 = 2;
const ADD_TO_OUTPUT: i32 = 3;

const CONSTANTS = memory.data<f32>([0.5, 1.0 / 6, 1]);

function frameOf(map: usize, frame: i32, bands: i32, pixel: i32): usize {
  return map + (frame * (bands + GAP) + GAP) * pixel;
}

function hardSwish(x: v128): v128 {
  const ramp = f32x4.add(f32x4.mul(x, v128.load32_splat(CONSTANTS, 4)), v128.load32_splat(CONSTANTS));
  return f32x4.mul(x, f32x4.pmin(f32x4.pmax(ramp, f32x4.splat(0)), v128.load32_splat(CONSTANTS, 8)));
}

function finish(output: usize, left: v128, right: v128, ending: i32): void {
  if (ending === RELU) {
    left = f32x4.pmax(left, f32x4.splat(0));
    right = f32x4.pmax(right, f32x4.splat(0));
  } else if (ending === HARD_SWISH) {
    left = inline.always(hardSwish(left));
    right = inline.always(hardSwish(right));
  } else if (ending === ADD_TO_OUTPUT) {
    left = f32x4.add(left, v128.load(output));
    right = f32x4.add(right, v128.load(output, 16));
  }
  v128.store(output, left);
  v128.store(output, right, 16);
}

/** Four pixels at a time, whose sums for one panel stay in registers from the bias to the activation. */
function pointwiseFrame(
  input: usize,
  bands: i32,
  pixel: i32,
  weights: usize,
  output: usize,
  outputPixel: i32,
  ending: i32,
): void {
  for (let band = 0; band < bands; band += 4, input += 4 * pixel, output += 4 * outputPixel) {
    let weight = weights;
    for (let to = output; to < output + outputPixel; to += PANEL) {
      let left0 = v128.load(weight);
      let right0 = v128.load(weight, 16);
      let left1 = left0;
      let right1 = right0;
      let left2 = left0;
      let right2 = right0;
      let left3 = left0;
      let right3 = right0;
      weight += PANEL;
      let from = input;
      do {
        const left = v128.load(weight);
        const right = v128.load(weight, 16);
        let value = v128.load32_splat(from);
        left0 = f32x4.add(left0, f32x4.mul(value, left));
        right0 = f32x4.add(right0, f32x4.mul(value, right));
        value = v128.load32_splat(from + pixel);
        left1 = f32x4.add(left1, f32x4.mul(value, left));
        right1 = f32x4.add(right1, f32x4.mul(value, right));
        value = v128.load32_splat(from + 2 * pixel);
        left2 = f32x4.add(left2, f32x4.mul(value, left));
        right2 = f32x4.add(right2, f32x4.mul(value, right));
        value = v128.load32_splat(from + 3 * pixel);
        left3 = f32x4.add(left3, f32x4.mul(value, left));
        right3 = f32x4.add(right3, f32x4.mul(value, right));
        weight += PANEL;
        from += 4;
      } while (from < input + pixel);
      inline.always(finish(to, left0, right0, ending));
      inline.always(finish(to + outputPixel, left1, right1, ending));
      inline.always(finish(to + 2 * outputPixel, left2, right2, ending));
      inline.always(finish(to + 3 * outputPixel, left3, right3, ending));
    }
  }
}

/** A convolution of 1 × 1. */
export function pointwise(
  input: usize,
  frames: i32,
  bands: i32,
  channels: i32,
  weights: usize,
  output: usize,
  outputs: i32,
  ending: i32,
): void {
  for (let frame = 0; frame < frames; frame++) {
    const from = frameOf(input, frame, bands, 4 * channels);
    const to = frameOf(output, frame, bands, 4 * outputs);
    pointwiseFrame(from, bands, 4 * channels, weights, to, 4 * outputs, ending);
  }
}

/** `input` is the first pixel under the kernel. Only `rows` of the kernel's rows, from `skipped` on, lie on the map. */
function depthwiseFrame(
  input: usize,
  frameBytes: i32,
  pixel: i32,
  weights: usize,
  size: i32,
  skipped: i32,
  rows: i32,
  stride: i32,
  output: usize,
  bands: i32,
  ending: i32,
): void {
  const step = stride * pixel;
  for (let channel = 0; channel < pixel; channel += PANEL, weights += (1 + size * size) * PANEL) {
    for (let band = 0; band < bands; band += 4) {
      let left0 = v128.load(weights);
      let right0 = v128.load(weights, 16);
      let left1 = left0;
      let right1 = right0;
      let left2 = left0;
      let right2 = right0;
      let left3 = left0;
      let right3 = right0;
      let weight = weights + (1 + skipped * size) * PANEL;
      for (let row = 0; row < rows; row++) {
        let from = input + row * frameBytes + band * step + channel;
        const end = weight + size * PANEL;
        do {
          const left = v128.load(weight);
          const right = v128.load(weight, 16);
          left0 = f32x4.add(left0, f32x4.mul(v128.load(from), left));
          right0 = f32x4.add(right0, f32x4.mul(v128.load(from, 16), right));
          left1 = f32x4.add(left1, f32x4.mul(v128.load(from + step), left));
          right1 = f32x4.add(right1, f32x4.mul(v128.load(from + step, 16), right));
          left2 = f32x4.add(left2, f32x4.mul(v128.load(from + 2 * step), left));
          right2 = f32x4.add(right2, f32x4.mul(v128.load(from + 2 * step, 16), right));
          left3 = f32x4.add(left3, f32x4.mul(v128.load(from + 3 * step), left));
          right3 = f32x4.add(right3, f32x4.mul(v128.load(from + 3 * step, 16), right));
          from += pixel;
          weight += PANEL;
        } while (weight < end);
      }
      const to = output + band * pixel + channel;
      inline.always(finish(to, left0, right0, ending));
      inline.always(finish(to + pixel, left1, right1, ending));
      inline.always(finish(to + 2 * pixel, left2, right2, ending));
      inline.always(finish(to + 3 * pixel, left3, right3, ending));
    }
  }
}

/** Convolves each channel with its own kernel of `size` × `size`, padded by half of that. */
export function depthwise(
  input: usize,
  frames: i32,
  bands: i32,
  channels: i32,
  weights: usize,
  size: i32,
  stride: i32,
  output: usize,
  ending: i32,
): void {
  const pixel = 4 * channels;
  const frameBytes = (bands + GAP) * pixel;
  const reach = size >> 1;
  for (let frame = 0; frame <= frames; frame++) memory.fill(input + frame * frameBytes, 0, GAP * pixel);
  for (let centre = 0; centre < frames; centre += stride) {
    const first = max(0, centre - reach);
    const rows = min(frames, centre + reach + 1) - first;
    const from = frameOf(input, first, bands, pixel) - reach * pixel;
    const to = frameOf(output, centre / stride, bands / stride, pixel);
    const skipped = first - centre + reach;
    depthwiseFrame(from, frameBytes, pixel, weights, size, skipped, rows, stride, to, bands / stride, ending);
  }
}

/** Makes a map with a copy of a plain matrix in each channel. An ordinary convolution of it is then a depthwise one. */
export function spread(matrix: usize, frames: i32, bands: i32, channels: i32, output: usize): void {
  for (let frame = 0; frame < frames; frame++) {
    let to = frameOf(output, frame, bands, 4 * channels);
    for (let band = 0; band < bands; band++, matrix += 4) {
      const value = v128.load32_splat(matrix);
      for (const end = to + 4 * channels; to < end; to += 16) v128.store(to, value);
    }
  }
}

/** The mean of each channel. */
export function average(map: usize, frames: i32, bands: i32, channels: i32, means: usize): void {
  const pixel = 4 * channels;
  const share = hoisted(f32x4.splat(1 / f32(frames * bands)));
  memory.fill(means, 0, pixel);
  for (let frame = 0; frame < frames; frame++) {
    const first = frameOf(map, frame, bands, pixel);
    for (let channel = 0; channel < pixel; channel += 16) {
      let sum = f32x4.splat(0);
      for (let from = first + channel; from < first + bands * pixel; from += 2 * pixel)
        sum = f32x4.add(sum, f32x4.add(v128.load(from), v128.load(from + pixel)));
      v128.store(means + channel, f32x4.add(v128.load(means + channel), f32x4.mul(sum, share)));
    }
  }
}

/** Multiplies each channel by the sigmoid of its gate, which replaces the gate. */
export function excite(map: usize, frames: i32, bands: i32, channels: i32, gates: usize): void {
  const pixel = 4 * channels;
  // A factor that is all but zero would make denormal numbers, which are slow.
  for (let at = gates; at < gates + pixel; at += 4)
    store<f32>(at, 1 / (1 + Mathf.exp(min<f32>(30, -load<f32>(at)))));
  for (let frame = 0; frame < frames; frame++) {
    const first = frameOf(map, frame, bands, pixel);
    for (let channel = 0; channel < pixel; channel += 16) {
      const factor = v128.load(gates + channel);
      for (let at = first + channel; at < first + bands * pixel; at += 2 * pixel) {
        v128.store(at, f32x4.mul(v128.load(at), factor));
        v128.store(at + pixel, f32x4.mul(v128.load(at + pixel), factor));
      }
    }
  }
}

/** A dense layer on one vector. Even and odd inputs are summed apart, so that no addition waits for the last. */
export function dense(
  input: usize,
  inputs: i32,
  weight: usize,
  output: usize,
  outputs: i32,
  ending: i32,
): void {
  for (const end = output + 4 * outputs; output < end; output += PANEL) {
    let left = v128.load(weight);
    let right = v128.load(weight, 16);
    let oddLeft = f32x4.splat(0);
    let oddRight = oddLeft;
    weight += PANEL;
    for (let from = input; from < input + 4 * inputs; from += 8, weight += 2 * PANEL) {
      const even = v128.load32_splat(from);
      const odd = v128.load32_splat(from, 4);
      left = f32x4.add(left, f32x4.mul(even, v128.load(weight)));
      right = f32x4.add(right, f32x4.mul(even, v128.load(weight, 16)));
      oddLeft = f32x4.add(oddLeft, f32x4.mul(odd, v128.load(weight, 32)));
      oddRight = f32x4.add(oddRight, f32x4.mul(odd, v128.load(weight, 48)));
    }
    finish(output, f32x4.add(left, oddLeft), f32x4.add(right, oddRight), ending);
  }
}
