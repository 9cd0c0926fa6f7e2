import { type Matrix, pickRows, rowsOf } from '../dsp/matrix.js';
import { Random } from '../dsp/random.js';
import { indices, thinned } from '../dsp/statistics.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
import type { Classifier, Fit, HeldOut, TrainingSet } from './classifier.js';
import { distancesTo, type Metric, neighbourVerdict } from './neighbours.js';
import { type Codebooks, decode, encode, fitCodebooks, type QuantizerShape } from './quantizer.js';
import {
  append,
  averageVerdict,
  balancedSample,
  heldOutRow,
  pick,
  type Rows,
  type RowTags,
  rowsOfExamples,
  withoutClass,
} from './rows.js';
import { fitScaling, type Scaling, scaled } from './scaling.js';

interface State extends RowTags {
  scaling: Scaling;
  stored: { points: Matrix } | { codebooks: Codebooks; codes: Uint8Array };
}

interface Settings {
  metric: Metric;
  neighbours: number;
  standardise: boolean;
  quantizer?: QuantizerShape;
}

const ROWS_AN_EXAMPLE = 16;
const MOST_ROWS = 30_000;
const MOST_HELD_OUT = 400;
/** Teaching a larger model keeps its codebooks and its calibration, to stay quick. */
const MOST_ROWS_TO_REFIT = 300;

function rowsIn({ stored, labels, groups, originals }: State): Rows {
  return {
    points: 'points' in stored ? stored.points : decode(stored.codes, stored.codebooks),
    labels,
    groups,
    originals,
  };
}

function stateOf({ points, ...tags }: Rows, scaling: Scaling, codebooks?: Codebooks): State {
  return {
    ...tags,
    scaling,
    stored: codebooks ? { codebooks, codes: encode(points, codebooks) } : { points },
  };
}

function heldOutOf(state: State, rows: Rows, { metric, neighbours }: Settings): HeldOut[] {
  const queries = thinned(indices(rows.points.rows), MOST_HELD_OUT);
  const measure = distancesTo(scaled(rowsIn(state).points, state.scaling), metric);
  const verdictOf = neighbourVerdict(rows.labels, neighbours);
  return rowsOf(measure(scaled(pickRows(rows.points, queries), state.scaling)))
    .map((distances, i) => {
      const others = distances.map((distance, row) =>
        rows.groups[row] === rows.groups[queries[i]] ? Infinity : distance,
      );
      return heldOutRow(rows, queries[i], verdictOf(others));
    })
    .filter(({ scores }) => scores.every(Number.isFinite));
}

function fitRows(rows: Rows, seed: number, settings: Settings): Fit<State> {
  const { centre, factor } = fitScaling(rows.points);
  const scaling = { centre, factor: settings.standardise ? factor : factor.fill(1) };
  const codebooks = settings.quantizer && fitCodebooks(rows.points, settings.quantizer, new Random(seed));
  const state = stateOf(rows, scaling, codebooks);
  return { state, heldOut: heldOutOf(state, rows, settings) };
}

function nearestNeighbours(settings: Settings): Classifier<State> {
  const rowsFor = ({ examples }: TrainingSet): Rows => rowsOfExamples(examples, ROWS_AN_EXAMPLE);
  const changed = ({ scaling, stored }: State, rows: Rows, seed: number): Fit<State> =>
    rows.points.rows <= MOST_ROWS_TO_REFIT
      ? fitRows(rows, seed, settings)
      : { state: stateOf(rows, scaling, 'codebooks' in stored ? stored.codebooks : undefined) };
  return {
    fit(set) {
      const rows = rowsFor(set);
      return fitRows(pick(rows, balancedSample(rows, MOST_ROWS)), set.seed, settings);
    },
    judge(state) {
      const measure = distancesTo(scaled(rowsIn(state).points, state.scaling), settings.metric);
      const verdictOf = neighbourVerdict(state.labels, settings.neighbours);
      return (features) => averageVerdict(rowsOf(measure(scaled(features, state.scaling))).map(verdictOf));
    },
    learn: (state, added) => changed(state, append(rowsIn(state), rowsFor(added)), added.seed),
    forget: (state, label, seed) => changed(state, withoutClass(rowsIn(state), label), seed),
  };
}

const neighbours = option.integer(1, 1, 100);

export const nearest = part({
  options: { metric: option.choice('l2', 'l1', 'cosine'), neighbours, standardise: option.flag(true) },
  create: (options): Classifier => nearestNeighbours(options),
});

export const quantized = part({
  options: {
    subspaces: option.integer(0, 0, 100_000),
    dimensions: option.integer(4, 0, 4096),
    centroids: option.integer(20, 1, 256),
    neighbours,
    standardise: option.flag(false),
  },
  create: ({ neighbours, standardise, ...quantizer }): Classifier =>
    nearestNeighbours({ metric: 'l2', neighbours, standardise, quantizer }),
});
