import { groupBy } from '../../../group-by.js';
import { type Matrix, pickRows, rowsOf } from '../../dsp/matrix.js';
import { mean, thinned } from '../../dsp/statistics.js';
import { fitSharpness } from '../calibration.js';
import type { Fit } from '../classifier.js';
import { balancedSample, heldOutRow, pickTags, type Rows, type RowTags } from '../rows.js';
import { type Embedding, fitEmbedding, type Grams, pickCodes, pointsOf } from './embedding.js';
import { compare, comparerTo, type Kernel } from './kernel.js';
import { type Solution, solveExactly, solveOnSupport } from './solve.js';
import { classSpreads, nearestByClass, verdictsBy } from './verdict.js';

export interface RidgeSettings {
  kernel: Kernel;
  /** The candidates; the first is used when there are too few recordings to choose by. */
  ridges: number[];
  /** The most rows that training keeps. */
  support: number;
}

/** The tags are those of the support rows. */
export interface RidgeState extends RowTags, Grams {
  embedding: Embedding;
  codes: Uint8Array;
  /** The support before embedding. Only a small model keeps it, to be trained anew when it is taught. */
  features?: Matrix;
  ridge: number;
  /** By class. */
  spreads: number[];
  /** By class and support row. */
  weights: Matrix;
}

const MOST_ROWS_TO_REFIT = 600;
/** More held-out recordings than this, or rows of one, add time but hardly any certainty. */
const MOST_HELD_OUT = 400;
const LARGEST_HELD_OUT_GROUP = 600;
/** A smaller multiple of the ridge would be lost in rounding. */
const LEAST_SHARE = 0.1;

/** Each row's multiple of the ridge. Rows of small classes count for more, so that large ones do not swamp them. */
export function ridgeShares({ labels }: RowTags): number[] {
  const classes = groupBy(labels, (label) => label);
  return labels.map((label) =>
    Math.max(LEAST_SHARE, ((classes.get(label)?.length ?? 1) * classes.size) / labels.length),
  );
}

/** The rows of each recording that can be left out without emptying its class. */
function testableGroups({ labels, groups }: RowTags): number[][] {
  const recordings = groupBy(groupBy(labels.keys(), (row) => groups[row]).values(), ([row]) => labels[row]);
  const testable = [...recordings.values()].filter(({ length }) => length > 1).flat();
  return thinned(
    testable.filter(({ length }) => length <= LARGEST_HELD_OUT_GROUP),
    MOST_HELD_OUT,
  );
}

interface Problem {
  solve(ridge: number): Solution;
  /** From some rows to all of the support. */
  squaredDistances(rows: number[]): Matrix;
}

function problemOf(points: Matrix, kept: number[], tags: RowTags, classes: number, kernel: Kernel): Problem {
  const shares = ridgeShares(tags);
  if (kept.length === points.rows) {
    const { likeness, squaredDistances } = compare(kernel, points, points);
    return {
      solve: (ridge) =>
        solveExactly(
          likeness,
          tags,
          classes,
          shares.map((share) => share * ridge),
        ),
      squaredDistances: (rows) => pickRows(squaredDistances, rows),
    };
  }
  const comparer = comparerTo(kernel, pickRows(points, kept));
  const toSupport = (rows: number[]): ReturnType<typeof comparer> => comparer(pickRows(points, rows));
  return {
    solve: solveOnSupport((rows) => toSupport(rows).likeness, kept, tags, classes, shares),
    squaredDistances: (rows) => toSupport(rows).squaredDistances,
  };
}

/** Chooses the ridge by leaving out one recording at a time, which has a closed form. */
export function fitRidge(
  rows: Rows,
  classes: number,
  { grams, gramWeights }: Grams,
  settings: RidgeSettings,
): Fit<RidgeState> {
  const { embedding, codes } = fitEmbedding(rows, { grams, gramWeights });
  const kept = balancedSample(rows, settings.support);
  const support = pickTags(rows, kept);
  const problem = problemOf(pointsOf(codes, embedding), kept, rows, classes, settings.kernel);
  const tested = testableGroups(rows).map((group) => {
    const label = rows.labels[group[0]];
    const nearest = rowsOf(problem.squaredDistances(group)).map((distances) =>
      nearestByClass(distances, support, classes, rows.groups[group[0]]),
    );
    return { group, label, nearest, distance: mean(nearest.map((byClass) => byClass[label])) };
  });
  const spreads = classSpreads(tested, classes);
  const verdictOf = verdictsBy(support, spreads);
  const [{ ridge, weights, heldOut }] = settings.ridges
    .map((ridge) => {
      const { weights, heldOut: outputsOf } = problem.solve(ridge);
      const heldOut = tested.flatMap(({ group, nearest }) =>
        rowsOf(outputsOf(group)).map((outputs, i) =>
          heldOutRow(rows, group[i], verdictOf(outputs, nearest[i])),
        ),
      );
      return { ridge, weights, heldOut, loss: fitSharpness(heldOut).loss };
    })
    .sort((a, b) => a.loss - b.loss);
  const features =
    rows.points.rows <= Math.min(MOST_ROWS_TO_REFIT, settings.support) ? rows.points : undefined;
  return {
    state: {
      ...support,
      grams,
      gramWeights,
      embedding,
      codes: pickCodes(codes, rows.points.columns, kept),
      features,
      ridge,
      spreads,
      weights,
    },
    heldOut,
  };
}
