import type { Matrix } from '../dsp/matrix.js';
import { bandSums, filterBankOf } from '../dsp/spectra.js';
import { indices } from '../dsp/statistics.js';

/** Averages neighbouring columns, so that at most `most` are left. */
export function merged(gram: Matrix, most: number): Matrix {
  const count = Math.min(most, gram.columns);
  const edges = indices(count + 1).map((group) => Math.floor((group * gram.columns) / count));
  const groups = indices(count).map((group) => {
    const size = edges[group + 1] - edges[group];
    return { firstBin: edges[group], weights: new Float32Array(size).fill(1 / size) };
  });
  return bandSums(gram, filterBankOf(groups));
}
