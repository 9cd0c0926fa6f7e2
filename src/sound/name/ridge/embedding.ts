// The space in which the ridge classifiers compare sounds. Its total variance over the training rows is 1.

import { groupBy } from '../../../group-by.js';
import { type Matrix, zeros } from '../../dsp/matrix.js';
import { sum } from '../../dsp/statistics.js';
import type { TrainingSet } from '../classifier.js';
import type { Rows } from '../rows.js';
import { fitScaling, type Scaling } from '../scaling.js';

export type Grams = Pick<TrainingSet, 'grams' | 'gramWeights'>;

export interface Embedding extends Scaling {
  /** What one step of each column's code is worth. */
  steps: Float32Array;
}

/** Deviations. Features are bent towards this limit, so that no outlier decides alone and a byte can hold each. */
const LIMIT = 2;
const HALF_RANGE = 127.5;
/** The spread within classes counts as if this many further rows had shown half of all the variance. */
const PRIOR_ROWS = 10;
/** Bounds the weight of a feature that does not vary within any class. */
const LEAST_WITHIN = 0.05;

/** One byte for each value. */
export function codesOf({ rows, columns, values }: Matrix, { centre, factor }: Scaling): Uint8Array {
  const codes = new Uint8Array(values.length);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++, at++) {
      const z = ((values[at] - centre[i]) * factor[i]) / LIMIT;
      codes[at] = 128 + (HALF_RANGE * z) / Math.sqrt(1 + z * z);
    }
  }
  return codes;
}

export function pointsOf(codes: Uint8Array, { steps }: Embedding): Matrix {
  const points = zeros(codes.length / steps.length, steps.length);
  const { rows, columns, values } = points;
  for (let row = 0, at = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++, at++) values[at] = (codes[at] - HALF_RANGE) * steps[i];
  }
  return points;
}

export const embed = (features: Matrix, embedding: Embedding): Matrix =>
  pointsOf(codesOf(features, embedding), embedding);

/** For each column, the sum of squared offsets of the codes of some rows from their mean. */
function scatterOf(codes: Uint8Array, columns: number, rows: Iterable<number>): Float64Array {
  const [totals, squares] = [new Float64Array(columns), new Float64Array(columns)];
  let count = 0;
  for (const row of rows) {
    count++;
    for (let i = 0, at = row * columns; i < columns; i++, at++) {
      totals[i] += codes[at];
      squares[i] += codes[at] * codes[at];
    }
  }
  return squares.map((square, i) => square - totals[i] ** 2 / count);
}

/** The share of each column's variance that lies within the classes, and so says nothing about them. */
function withinShares(
  codes: Uint8Array,
  columns: number,
  labels: number[],
  overall: Float64Array,
): Float64Array {
  const classes = [...groupBy(labels.keys(), (row) => labels[row]).values()].map((rows) =>
    scatterOf(codes, columns, rows),
  );
  const freedom = labels.length - classes.length;
  return overall.map((all, i) => {
    const seen = all > 0 ? (sum(classes.map((scatter) => scatter[i])) * (labels.length - 1)) / all : freedom;
    return (seen + PRIOR_ROWS / 2) / (freedom + PRIOR_ROWS);
  });
}

/** A gram weighs as the square root of its width, so that a wide one does not drown the narrow ones. */
export function fitEmbedding(
  { points, labels }: Rows,
  { grams, gramWeights }: Grams,
): { embedding: Embedding; codes: Uint8Array } {
  const scaling = fitScaling(points, grams);
  const codes = codesOf(points, scaling);
  const overall = scatterOf(codes, points.columns, labels.keys());
  const shares = grams.flatMap((width, gram) =>
    new Array<number>(width).fill(width ** -0.5 * (gramWeights?.[gram] ?? 1)),
  );
  const weights = withinShares(codes, points.columns, labels, overall).map(
    (within, i) => shares[i] / (within + LEAST_WITHIN),
  );
  // A few rows have less variance than the sounds to come, which would otherwise all be far from everything.
  const variance = sum(
    weights.map((weight, i) => weight * Math.max(overall[i] / points.rows, (HALF_RANGE / LIMIT / 2) ** 2)),
  );
  return {
    embedding: { ...scaling, steps: Float32Array.from(weights, (weight) => Math.sqrt(weight / variance)) },
    codes,
  };
}

export function pickCodes(codes: Uint8Array, columns: number, rows: number[]): Uint8Array {
  const picked = new Uint8Array(rows.length * columns);
  for (const [i, row] of rows.entries())
    picked.set(codes.subarray(row * columns, (row + 1) * columns), i * columns);
  return picked;
}
