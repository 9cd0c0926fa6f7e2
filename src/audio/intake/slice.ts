// The intake works on slices at fixed places in the stream, so that no result depends on the blocks that arrive.

export const SLICES_A_SECOND = 100;

/** In samples. */
export const sliceLength = (rate: number): number => Math.round(rate / SLICES_A_SECOND);

/** Calls `visit` for each slice of `length` samples. The last one may be shorter. */
export function eachSlice(length: number, rate: number, visit: (from: number, to: number) => void): void {
  const step = sliceLength(rate);
  for (let from = 0; from < length; from += step) visit(from, Math.min(length, from + step));
}

export interface Level {
  mean: number;
  /** About the mean. */
  variance: number;
  peak: number;
}

export function levelOf(samples: Float32Array, from: number, to: number): Level {
  // Measured from the first sample, so that a constant has no variance at all.
  const first = samples[from];
  let sum = 0;
  let squares = 0;
  let peak = 0;
  for (let i = from; i < to; i++) {
    const step = samples[i] - first;
    const size = Math.abs(samples[i]);
    sum += step;
    squares += step * step;
    if (size > peak) peak = size;
  }
  const mean = sum / (to - from);
  return { mean: first + mean, variance: Math.max(0, squares / (to - from) - mean * mean), peak };
}
