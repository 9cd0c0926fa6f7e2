import { groupBy } from '../../group-by.js';
import { fromRows, type Matrix, pickRows, rowsOf } from '../dsp/matrix.js';
import { indices, mean, thinned } from '../dsp/statistics.js';
import type { Example, HeldOut, Verdict } from './classifier.js';

/** What is known about each row of some examples. */
export interface RowTags {
  labels: number[];
  groups: number[];
  originals: boolean[];
}

/** Examples taken apart, for classifiers that judge each row of features by itself. */
export interface Rows extends RowTags {
  points: Matrix;
}

/** `mostEach` bounds the rows taken from one example: neighbouring moments say much the same. */
export function rowsOfExamples(examples: readonly Example[], mostEach: number): Rows {
  const all = examples.flatMap((example) =>
    thinned(rowsOf(example.features), mostEach).map((row) => ({ row, example })),
  );
  return {
    points: fromRows(all.map(({ row }) => row)),
    labels: all.map(({ example }) => example.label),
    groups: all.map(({ example }) => example.group),
    originals: all.map(({ example }) => example.original),
  };
}

export function pickTags({ labels, groups, originals }: RowTags, picked: readonly number[]): RowTags {
  return {
    labels: picked.map((row) => labels[row]),
    groups: picked.map((row) => groups[row]),
    originals: picked.map((row) => originals[row]),
  };
}

export function pick(rows: Rows, picked: readonly number[]): Rows {
  return { points: pickRows(rows.points, picked), ...pickTags(rows, picked) };
}

/** The groups of `added` are renumbered, so that they stay apart from the earlier ones. */
export function appendTags(earlier: RowTags, added: RowTags): RowTags {
  const firstGroup = earlier.groups.reduce((next, group) => Math.max(next, group + 1), 0);
  return {
    labels: [...earlier.labels, ...added.labels],
    groups: [...earlier.groups, ...added.groups.map((group) => firstGroup + group)],
    originals: [...earlier.originals, ...added.originals],
  };
}

export function append(earlier: Rows, added: Rows): Rows {
  return {
    points: fromRows([...rowsOf(earlier.points), ...rowsOf(added.points)]),
    ...appendTags(earlier, added),
  };
}

export const rowsOutside = ({ labels }: RowTags, label: number): number[] =>
  indices(labels.length).filter((row) => labels[row] !== label);

/** The labels once class `forgotten` is gone. */
export const renumbered = (labels: number[], forgotten: number): number[] =>
  labels.map((label) => (label > forgotten ? label - 1 : label));

export function withoutClass(rows: Rows, label: number): Rows {
  const kept = pick(rows, rowsOutside(rows, label));
  return { ...kept, labels: renumbered(kept.labels, label) };
}

/** At most `count` rows, shared out evenly among the classes and their recordings, originals first. */
export function balancedSample({ labels, groups }: RowTags, count: number): number[] {
  const all = indices(labels.length);
  if (all.length <= count) return all;
  const turn = new Int32Array(all.length);
  for (const ofClass of groupBy(all, (row) => labels[row]).values()) {
    const order = [...groupBy(ofClass, (row) => groups[row]).values()]
      .flatMap((rows) => rows.map((row, rank) => ({ row, rank: spread(rank) })))
      .sort((a, b) => a.rank - b.rank);
    for (const [position, { row }] of order.entries()) turn[row] = position;
  }
  return all
    .sort((a, b) => turn[a] - turn[b])
    .slice(0, count)
    .sort((a, b) => a - b);
}

/** Orders 0, 1, 2… so that any beginning of the order is spread over all of them. */
const spread = (rank: number): number => (rank * 0.618033988749895) % 1;

export function averageVerdict(verdicts: readonly Verdict[]): Verdict {
  return {
    scores: verdicts[0].scores.map((_, label) => mean(verdicts.map(({ scores }) => scores[label]))),
    familiarity: mean(verdicts.map(({ familiarity }) => familiarity)),
  };
}

export function heldOutRow({ labels, groups, originals }: RowTags, row: number, verdict: Verdict): HeldOut {
  return { ...verdict, label: labels[row], group: groups[row], original: originals[row] };
}
