// Logistic regression from an embedding to the classes and "none of them", each of which weighs the same.
import { productsWith } from '../../dsp/algebra.js';
import { fromRows, type Matrix, rowOf, rowsOf, transpose, zeros } from '../../dsp/matrix.js';
import { dot, indices, sum, thinned } from '../../dsp/statistics.js';
import { amplified, mixed } from '../../dsp/vector.js';
import { type LikenessData, meanOf } from './data.js';

/** Of gradient descent with momentum, on rows that are centred and have a mean square of 1. */
const [STEPS, RATE, MOMENTUM, DECAY] = [100, 8, 0.9, 5e-4];
/** The input that stands for the bias. */
const CONSTANT = 0.35;
/** These bound the time that a lesson takes. */
const [MOST_ROWS, FEWEST_ROWS_A_CLASS] = [2000, 24];

/** Turns scores by class and row into the derivative of the loss by each. */
function toErrors({ rows: kinds, columns, values }: Matrix, labels: number[], shares: number[]): void {
  for (let row = 0; row < columns; row++) {
    let total = 0;
    for (let at = row; at < values.length; at += columns) {
      values[at] = Math.exp(values[at]);
      total += values[at];
    }
    for (let kind = 0, at = row; kind < kinds; kind++, at += columns)
      values[at] = shares[labels[row]] * (values[at] / total - Number(kind === labels[row]));
  }
}

/** Yields between its steps, so that a caller can let other work in. */
export function* regression(
  { examples, background }: Pick<LikenessData, 'examples' | 'background'>,
  classes: number,
): Generator<void, Matrix> {
  const most = Math.max(
    FEWEST_ROWS_A_CLASS,
    Math.floor(MOST_ROWS / new Set(examples.map(({ label }) => label)).size),
  );
  const rowsWhere = (has: (label: number) => boolean): Float32Array[] =>
    thinned(
      examples.filter(({ label }) => has(label)).flatMap(({ embeddings }) => rowsOf(embeddings)),
      most,
    );
  const byKind = indices(classes).map((index) => rowsWhere((label) => label === index));
  byKind.push([...rowsOf(background), ...rowsWhere((label) => label < 0)]);
  // A built-in class has no rows, and is left out.
  const present = byKind.filter(({ length }) => length > 0);
  const labels = present.flatMap((rows, kind) => rows.map(() => kind));
  const shares = present.map(({ length }) => 1 / length / present.length);
  const centre = meanOf(present.map(meanOf));
  const centred = present.flat().map((row) => mixed([row, centre], [1, -1]));
  const scale = (sum(centred.map((row, at) => shares[labels[at]] * dot(row, row))) + 1e-12) ** -0.5;
  const inputs = zeros(centred.length, centre.length + 1);
  inputs.values.fill(CONSTANT);
  for (const [at, row] of centred.entries()) rowOf(inputs, at).set(amplified(row, scale));

  const [scoresOf, gradientOf] = [productsWith(inputs), productsWith(transpose(inputs))];
  const weights = zeros(present.length, inputs.columns);
  let velocity: Float32Array = new Float32Array(weights.values.length);
  for (let step = 0; step < STEPS; step++) {
    yield;
    const errors = scoresOf(weights);
    toErrors(errors, labels, shares);
    velocity = mixed([velocity, gradientOf(errors).values, weights.values], [MOMENTUM, -RATE, -RATE * DECAY]);
    weights.values = mixed([weights.values, velocity], [1, 1]);
  }
  return fromRows(
    byKind.map((rows) => {
      if (rows.length === 0) return new Float32Array(inputs.columns).fill(-1e3, -1);
      const own = rowOf(weights, present.indexOf(rows));
      const plain = amplified(own, scale);
      return plain.fill(CONSTANT * own[centre.length] - dot(centre, plain), -1);
    }),
  );
}
