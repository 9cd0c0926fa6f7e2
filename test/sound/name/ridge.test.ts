import { expect, test } from 'vitest';
import { dotProducts } from '../../../src/sound/dsp/algebra.js';
import { pickRows, tabulate } from '../../../src/sound/dsp/matrix.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { indices } from '../../../src/sound/dsp/statistics.js';
import { compare, radialKernel } from '../../../src/sound/name/ridge/kernel.js';
import { solveExactly, solveOnSupport } from '../../../src/sound/name/ridge/solve.js';
import { balancedSample, pickTags } from '../../../src/sound/name/rows.js';

const random = new Random(3);
const all = indices(60);
const tags = {
  labels: all.map((row) => Math.floor(row / 20)),
  groups: all.map((row) => row >> 2),
  originals: all.map((row) => row % 4 === 0),
};
const points = tabulate(60, 8, (row, column) => random.normal() + (column === tags.labels[row] ? 2 : 0));
const shares = all.map((row) => 1 + tags.labels[row] / 2);
const kernel = (a, b) => compare(radialKernel(0.06), a, b).likeness;
const group = [20, 21, 22, 23];
const rest = all.filter((row) => !group.includes(row));
const at = (rows) => pickRows(points, rows);

function expectClose(actual, expected) {
  expect([actual.rows, actual.columns]).toEqual([expected.rows, expected.columns]);
  for (const [i, value] of expected.values.entries()) expect(actual.values[i]).toBeCloseTo(value, 2);
}

const exact = (rows) =>
  solveExactly(
    kernel(at(rows), at(rows)),
    pickTags(tags, rows),
    3,
    rows.map((row) => 0.3 * shares[row]),
  );
const approximate = (rows, support) =>
  solveOnSupport(
    (some) => kernel(at(some.map((i) => rows[i] ?? support[-1 - i])), at(support)),
    support.map((_, i) => -1 - i),
    pickTags(tags, rows),
    3,
    rows.map((row) => shares[row]),
  )(0.3);
const scores = (rows, support, { weights }) => dotProducts(kernel(at(rows), at(support)), weights);

test('the closed form for a left-out recording equals training without it', () => {
  expectClose(exact(all).heldOut(group), scores(group, rest, exact(rest)));
});

test('so it does when only some rows are support', () => {
  const support = all.filter((row) => row % 3 === 0);
  expectClose(approximate(all, support).heldOut(group), scores(group, support, approximate(rest, support)));
});

test('with every row as support, the approximation is the exact solution', () => {
  expectClose(scores(group, rest, approximate(rest, rest)), scores(group, rest, exact(rest)));
});

test('a limited support takes every recording as recorded before any augmented copy', () => {
  expect(balancedSample(tags, 15)).toEqual(all.filter((row) => row % 4 === 0));
});
