import { fromRows, type Matrix, pickRows, rowRange, rowsOf, transpose } from '../../numeric/matrix.js';
import { indices, quantileOfSorted } from '../../numeric/statistics.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Processor } from '../stages.js';

export const gate = part({
  options: { range: option.number(50, 1, 200) },
  create:
    ({ range }): Processor =>
    (gram, windows) => {
      const levels = windows.levels();
      const loud = indices(gram.rows).filter(
        (row) => levels[Math.floor(((row + 0.5) * levels.length) / gram.rows)] >= -range,
      );
      return loud.length > 0 && loud.length < gram.rows ? pickRows(gram, loud) : gram;
    },
});

function moments({
  rows,
  columns,
  values,
}: Matrix): Record<'mean' | 'deviation' | 'min' | 'max', Float64Array> {
  const totals = new Float64Array(columns);
  const squares = new Float64Array(columns);
  const min = new Float64Array(columns).fill(Infinity);
  const max = new Float64Array(columns).fill(-Infinity);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++) {
      const value = values[row * columns + i];
      totals[i] += value;
      squares[i] += value * value;
      if (value < min[i]) min[i] = value;
      if (value > max[i]) max[i] = value;
    }
  }
  const mean = totals.map((total) => total / rows);
  return {
    mean,
    deviation: squares.map((square, i) => Math.sqrt(Math.max(0, square / rows - mean[i] ** 2))),
    min,
    max,
  };
}

function percentilesOf(gram: Matrix, percentiles: number[]): number[] {
  if (percentiles.length === 0) return [];
  const sorted = rowsOf(transpose(gram)).map((column) => column.sort());
  return percentiles.flatMap((percentile) =>
    sorted.map((column) => quantileOfSorted(column, percentile / 100)),
  );
}

export const pool = part({
  options: {
    statistics: option.list(['mean', 'deviation'], option.choice('mean', 'deviation', 'min', 'max')),
    percentiles: option.numbers([], 0, 100),
    segments: option.integer(1, 1, 64),
  },
  create:
    ({ statistics, percentiles, segments }): Processor =>
    (gram) => {
      const pooled = indices(segments).flatMap((segment) => {
        const start = Math.floor((segment * gram.rows) / segments);
        const stretch = rowRange(gram, start, Math.ceil(((segment + 1) * gram.rows) / segments));
        const all = moments(stretch);
        return [
          ...statistics.flatMap((name) => Array.from(all[name])),
          ...percentilesOf(stretch, percentiles),
        ];
      });
      return fromRows([pooled]);
    },
});
