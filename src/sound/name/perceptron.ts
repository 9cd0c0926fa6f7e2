// One hidden layer of rectified units, trained with dropout and Adam. Each layer's last column is its bias.
// A stored recipe's learning rate and steps are Adam's. With the onset network's optimizer, a released model that is
// taught one sound loses two of its three classes; test/sound/model/released.test.ts holds its answers.

import { groupBy } from '../../group-by.js';
import { dotProducts } from '../dsp/algebra.js';
import { fromRows, join, type Matrix, pickRows, rowOf, rowsOf, tabulate, transpose } from '../dsp/matrix.js';
import type { Random } from '../dsp/random.js';
import { indices, softmax } from '../dsp/statistics.js';

export interface Layers {
  hidden: Matrix;
  output: Matrix;
}

export interface Schedule {
  steps: number;
  dropout: number;
  learningRate: number;
}

export const BATCH = 64;
const WEIGHT_DECAY = 0.05;

const withBias = (matrix: Matrix): Matrix => join([matrix, fromRows([[1]])]);
const rectified = (matrix: Matrix): Matrix => ({
  ...matrix,
  values: matrix.values.map((value) => Math.max(0, value)),
});

export function randomLayer(units: number, inputs: number, random: Random): Matrix {
  return tabulate(units, inputs + 1, () => random.normal() / Math.sqrt(inputs));
}

export function logits({ hidden, output }: Layers, points: Matrix): Matrix {
  return dotProducts(withBias(rectified(dotProducts(withBias(points), hidden))), output);
}

function dropOut({ values }: Matrix, share: number, random: Random): void {
  for (let i = 0; i < values.length; i++) values[i] = random.next() < share ? 0 : values[i] / (1 - share);
}

/** Of the mean cross-entropy of a batch. */
export function gradients(
  layers: Layers,
  points: Matrix,
  labels: number[],
  dropout: number,
  random: Random,
): Layers {
  const input = withBias(points);
  const active = rectified(dotProducts(input, layers.hidden));
  dropOut(active, dropout, random);
  const biased = withBias(active);
  const errors = fromRows(
    rowsOf(dotProducts(biased, layers.output)).map((scores, row) =>
      softmax(scores).map(
        (probability, label) =>
          (Math.max(1e-9, probability) - (label === labels[row] ? 1 : 0)) / labels.length,
      ),
    ),
  );
  const back = dotProducts(transpose(layers.output), errors);
  const hiddenErrors = tabulate(active.columns, active.rows, (unit, row) =>
    active.values[row * active.columns + unit] > 0 ? rowOf(back, unit)[row] / (1 - dropout) : 0,
  );
  return {
    hidden: dotProducts(hiddenErrors, transpose(input)),
    output: dotProducts(transpose(errors), transpose(biased)),
  };
}

function adam({ values }: Matrix): (gradient: Matrix, step: number, rate: number) => void {
  const first = new Float64Array(values.length);
  const second = new Float64Array(values.length);
  return (gradient, step, rate) => {
    const size = (rate * Math.sqrt(1 - 0.999 ** step)) / (1 - 0.9 ** step);
    for (let i = 0; i < values.length; i++) {
      const slope = gradient.values[i] + 1e-20;
      first[i] = 0.9 * first[i] + 0.1 * slope;
      second[i] = 0.999 * second[i] + 0.001 * slope * slope;
      values[i] -= (size * first[i]) / (Math.sqrt(second[i]) + 1e-8) + rate * WEIGHT_DECAY * values[i];
    }
  };
}

/** Gives new layers. Every class is drawn equally often. */
export function trained(
  start: Layers,
  points: Matrix,
  labels: number[],
  schedule: Schedule,
  random: Random,
): Layers {
  const layers = structuredClone(start);
  const classes = [...groupBy(indices(labels.length), (row) => labels[row]).values()];
  const [updateHidden, updateOutput] = [adam(layers.hidden), adam(layers.output)];
  for (let step = 1; step <= schedule.steps; step++) {
    const batch = indices(BATCH).map(() => random.pick(random.pick(classes)));
    const input = pickRows(points, batch);
    dropOut(input, schedule.dropout, random);
    const truths = batch.map((row) => labels[row]);
    const slopes = gradients(layers, input, truths, schedule.dropout, random);
    const rate = schedule.learningRate * (1 - (step - 1) / schedule.steps);
    updateHidden(slopes.hidden, step, rate);
    updateOutput(slopes.output, step, rate);
  }
  return layers;
}
