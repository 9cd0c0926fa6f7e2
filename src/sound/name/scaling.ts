import { type Matrix, zeros } from '../dsp/matrix.js';
import { mean } from '../dsp/statistics.js';

/** Brings every feature to mean 0 and a deviation of about 1. */
export interface Scaling {
  centre: Float32Array;
  factor: Float32Array;
}

/**
 * A feature's variance counts as if this many further rows had had the average variance of its gram, or
 * else one that happens to vary little among a few examples would drown all the others.
 */
const PRIOR_ROWS = 2;

/** `grams` are the widths of the runs of columns that are of one kind. */
export function fitScaling({ rows, columns, values }: Matrix, grams: number[] = [columns]): Scaling {
  const centre = new Float64Array(columns);
  const variance = new Float64Array(columns);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++) centre[i] += values[row * columns + i] / rows;
  }
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++) variance[i] += (values[row * columns + i] - centre[i]) ** 2 / rows;
  }
  let start = 0;
  const priors = grams.flatMap((width) => {
    const average = mean(variance.subarray(start, start + width));
    start += width;
    return new Array<number>(width).fill(average > 1e-10 ? average : 1);
  });
  return {
    centre: Float32Array.from(centre),
    factor: Float32Array.from(variance, (own, i) =>
      Math.sqrt((rows + PRIOR_ROWS) / (rows * own + PRIOR_ROWS * priors[i])),
    ),
  };
}

export function scaled({ rows, columns, values }: Matrix, { centre, factor }: Scaling): Matrix {
  const result = zeros(rows, columns);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++, at++) result.values[at] = (values[at] - centre[i]) * factor[i];
  }
  return result;
}
