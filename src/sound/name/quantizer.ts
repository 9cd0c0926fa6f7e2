// Product quantization: a vector is cut into subspaces, and each piece is stored as the index of its nearest centroid.
import { InputError } from '../../errors.js';
import { assign, kMeans } from '../dsp/k-means.js';
import { fromRows, type Matrix, rowOf, rowsOf, zeros } from '../dsp/matrix.js';
import type { Random } from '../dsp/random.js';
import { indices, thinned } from '../dsp/statistics.js';

const MOST_TRAINING_ROWS = 4000;

/** One matrix of centroids for each subspace. */
export type Codebooks = Matrix[];

export interface QuantizerShape {
  /** Either this or `dimensions` may be 0, to follow from the other and the width of the features. */
  subspaces: number;
  dimensions: number;
  centroids: number;
}

function subspace(rows: Float32Array[], index: number, dimensions: number): Matrix {
  return fromRows(rows.map((row) => row.subarray(index * dimensions, (index + 1) * dimensions)));
}

function dimensionsFor(columns: number, { subspaces, dimensions }: QuantizerShape): number {
  const size = dimensions || Math.ceil(columns / (subspaces || 1));
  if (subspaces === 0 || subspaces * size === columns) return size;
  throw new InputError(
    `${subspaces} subspaces of ${size} dimensions make ${subspaces * size} values, but the features have ${columns}. Change either so that they agree.`,
  );
}

export function fitCodebooks(points: Matrix, shape: QuantizerShape, random: Random): Codebooks {
  const dimensions = dimensionsFor(points.columns, shape);
  const rows = thinned(rowsOf(points), MOST_TRAINING_ROWS);
  return indices(Math.ceil(points.columns / dimensions)).map((index) =>
    kMeans(subspace(rows, index, dimensions), shape.centroids, random),
  );
}

/** One byte for each row and subspace. */
export function encode(points: Matrix, codebooks: Codebooks): Uint8Array {
  const codes = new Uint8Array(points.rows * codebooks.length);
  const rows = rowsOf(points);
  for (const [index, centroids] of codebooks.entries()) {
    const nearest = assign(subspace(rows, index, codebooks[0].columns), centroids);
    for (let row = 0; row < points.rows; row++) codes[row * codebooks.length + index] = nearest[row];
  }
  return codes;
}

export function decode(codes: Uint8Array, codebooks: Codebooks): Matrix {
  const points = zeros(
    codes.length / codebooks.length,
    codebooks.reduce((sum, { columns }) => sum + columns, 0),
  );
  for (let i = 0, at = 0; i < codes.length; i++) {
    const centroid = rowOf(codebooks[i % codebooks.length], codes[i]);
    points.values.set(centroid, at);
    at += centroid.length;
  }
  return points;
}
