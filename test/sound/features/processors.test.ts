import { expect, test } from 'vitest';
import { fromRows, rowsOf, tabulate } from '../../../src/sound/dsp/matrix.js';
import { SubWindows } from '../../../src/sound/features/sub-windows.js';
import { processors } from '../../../src/sound/index.js';
import { tone } from '../../support/labelled-sounds.js';

const processed = (spec, gram, windows?) =>
  processors.create(processors.resolve(spec, 'processor'))(gram, windows);
const rounded = (gram) =>
  rowsOf(gram).map((row) => Array.from(row, (value) => Math.round(value * 100) / 100 + 0));
const apply = (spec, rows, weights?) =>
  rounded(processed(spec, { ...fromRows(rows), weights: weights && Float32Array.from(weights) }));

const RAMP = [
  [0, 5],
  [2, 5],
  [4, 5],
  [6, 5],
];

test('normalising goes by feature, by moment or over everything, and leaves its input alone', () => {
  expect(
    apply('normalise', [
      [0, 5],
      [2, 5],
    ]),
  ).toEqual([
    [-1, 0],
    [1, 0],
  ]);
  expect(
    apply({ type: 'normalise', over: 'features', scale: false }, [
      [0, 4],
      [2, 4],
    ]),
  ).toEqual([
    [-2, 2],
    [-1, 1],
  ]);
  const gram = fromRows([[2, -2]]);
  expect(rounded(processed({ type: 'normalise', over: 'all' }, gram))).toEqual([[1, -1]]);
  expect(rounded(gram)).toEqual([[2, -2]]);
});

test('delta appends slopes, or gives them alone', () => {
  expect(apply({ type: 'delta', reach: 1 }, RAMP)[1]).toEqual([2, 5, 2, 0]);
  expect(apply({ type: 'delta', reach: 1, order: 2, keep: false }, RAMP)[1]).toEqual([2, 0, 0.5, 0]);
});

test('pooling gives statistics and percentiles of each column', () => {
  const spec = { type: 'pool', statistics: ['mean', 'deviation', 'min', 'max'], percentiles: [50] };
  expect(apply(spec, RAMP)).toEqual([[3, 5, 2.24, 0, 0, 5, 6, 5, 3, 5]]);
  const [[late, even]] = apply({ type: 'pool', statistics: ['centroid'] }, RAMP);
  expect([late > 0.3, even]).toEqual([true, 0]);
});

test('segments hold equal shares of the weight, even when there are more of them than rows', () => {
  const halves = { type: 'pool', statistics: ['mean'], segments: 2 };
  expect(apply(halves, RAMP)).toEqual([[1, 5, 5, 5]]);
  expect(apply(halves, RAMP, [0, 0.25, 0.5, 0.25])).toEqual([[3, 5, 5, 5]]);
  expect(apply({ ...halves, segments: 3 }, [[7]])).toEqual([[7, 7, 7]]);
});

test('merge averages neighbours, and log compresses', () => {
  expect(apply({ type: 'merge', columns: 2 }, [[1, 3, 4, 5, 9]])).toEqual([[2, 6]]);
  expect(apply({ type: 'log', offset: 1 }, [[0, 1 - Math.E]])).toEqual([[0, 1]]);
});

test('correlation finds columns that move together, and with a lag which of them leads', () => {
  const waves = tabulate(
    200,
    3,
    (row, column) => [Math.sin(row / 5), -Math.sin(row / 5), Math.cos(row / 5)][column],
  );
  const [[opposite, unrelated]] = rounded(processed('correlate', waves));
  expect([opposite < -0.95, Math.abs(unrelated) < 0.05]).toEqual([true, true]);
  const [[, follows, leads]] = rounded(processed({ type: 'correlate', lag: 8 }, waves));
  expect([follows < -1.5, leads > 1.5]).toEqual([true, true]);
});

test('gate drops silence, and weigh discounts it', () => {
  const sound = tone(500, 1);
  sound.samples.fill(0, 8000);
  const windows = new SubWindows(sound, 0.032, 0.01);
  const quarters = fromRows([[1], [1], [9], [9]]);
  expect(rounded(processed('gate', quarters, windows))).toEqual([[1], [1]]);
  expect(rounded(processed('pool', processed('weigh', quarters, windows)))).toEqual([[1, 0]]);
});
