import { fromRows, rowsOf, stack, zeros } from '../dsp/matrix.js';
import { Random } from '../dsp/random.js';
import { largest } from '../dsp/statistics.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
import type { Classifier, Fit, TrainingSet } from './classifier.js';
import { BATCH, type Layers, logits, randomLayer, trained } from './perceptron.js';
import {
  append,
  averageVerdict,
  balancedSample,
  pick,
  type Rows,
  rowsOfExamples,
  withoutClass,
} from './rows.js';
import { fitScaling, type Scaling, scaled } from './scaling.js';

interface State {
  scaling: Scaling;
  layers: Layers;
  /** Rehearsed while a new example is taught, so that the old classes are not lost. */
  memory: Rows;
}

const ROWS_AN_EXAMPLE = 64;
const REMEMBERED_ROWS = 800;
const TEACHING_STEPS = 80;
const MOST_ROWS_TO_REFIT = 100;

export const network = part({
  options: {
    hidden: option.integer(96, 1, 2048),
    epochs: option.integer(15, 1, 1000),
    dropout: option.number(0.3, 0, 0.9),
    learningRate: option.number(0.002, 1e-6, 1),
  },
  create({ hidden, epochs, ...schedule }): Classifier<State> {
    function fitRows(rows: Rows, { classes, grams, seed }: TrainingSet): Fit<State> {
      const random = new Random(seed);
      const scaling = fitScaling(rows.points, grams);
      const start = {
        hidden: randomLayer(hidden, rows.points.columns, random),
        output: randomLayer(classes, hidden, random),
      };
      const steps = Math.max(TEACHING_STEPS, Math.ceil((epochs * rows.points.rows) / BATCH));
      const layers = trained(
        start,
        scaled(rows.points, scaling),
        rows.labels,
        { ...schedule, steps },
        random,
      );
      return { state: { scaling, layers, memory: pick(rows, balancedSample(rows, REMEMBERED_ROWS)) } };
    }

    return {
      fit: (set) => fitRows(rowsOfExamples(set.examples, ROWS_AN_EXAMPLE), set),
      judge:
        ({ scaling, layers }) =>
        (features) =>
          averageVerdict(
            rowsOf(logits(layers, scaled(features, scaling))).map((scores) => ({
              scores: Array.from(scores),
              familiarity: largest(scores),
            })),
          ),
      learn({ scaling, layers, memory: earlier }, added) {
        const { examples, classes, seed } = added;
        const memory = append(earlier, rowsOfExamples(examples, ROWS_AN_EXAMPLE));
        if (memory.points.rows <= MOST_ROWS_TO_REFIT) return fitRows(memory, added);
        const start = {
          ...layers,
          output: stack([layers.output, zeros(classes - layers.output.rows, hidden + 1)]),
        };
        const quickly = { ...schedule, steps: TEACHING_STEPS };
        return {
          state: {
            scaling,
            memory,
            layers: trained(start, scaled(memory.points, scaling), memory.labels, quickly, new Random(seed)),
          },
        };
      },
      forget({ scaling, layers, memory }, label) {
        const output = fromRows(rowsOf(layers.output).toSpliced(label, 1));
        return { state: { scaling, layers: { ...layers, output }, memory: withoutClass(memory, label) } };
      },
    };
  },
});
