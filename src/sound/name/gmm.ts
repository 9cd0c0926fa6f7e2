import { groupBy } from '../../group-by.js';
import type { Matrix } from '../dsp/matrix.js';
import { Random } from '../dsp/random.js';
import { indices, largest } from '../dsp/statistics.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
import type { Classifier, Example } from './classifier.js';
import { blend, fitMixture, likelihoodUnder, type Mixture, powersOf } from './mixture.js';
import { rowsOfExamples } from './rows.js';
import { fitScaling, type Scaling, scaled } from './scaling.js';

interface State {
  scaling: Scaling;
  classes: { mixture: Mixture; recordings: number }[];
}

const ROWS_A_CLASS = 6000;

const sampleOf = (examples: readonly Example[]): Matrix =>
  rowsOfExamples(examples, Math.ceil(ROWS_A_CLASS / examples.length)).points;

export const gmm = part({
  options: { components: option.integer(16, 1, 256) },
  create: ({ components }): Classifier<State> => ({
    fit({ examples, classes, seed }) {
      const scaling = fitScaling(sampleOf(examples));
      const byClass = groupBy(examples, ({ label }) => label);
      const fitted = indices(classes).map((label) => {
        const own = byClass.get(label) ?? [];
        const mixture = fitMixture(scaled(sampleOf(own), scaling), components, new Random(seed));
        return { mixture, recordings: new Set(own.map(({ group }) => group)).size };
      });
      return { state: { scaling, classes: fitted } };
    },
    judge({ scaling, classes }) {
      const likelihoods = classes.map(({ mixture }) => likelihoodUnder(mixture));
      return (features) => {
        const powers = powersOf(scaled(features, scaling));
        const scores = likelihoods.map((likelihood) => likelihood(powers));
        return { scores, familiarity: largest(scores) };
      };
    },
    learn({ scaling, classes }, { examples, seed }) {
      const [{ label }] = examples;
      const own = fitMixture(
        scaled(sampleOf(examples), scaling),
        Math.ceil(components / 4),
        new Random(seed),
      );
      const recordings = (classes[label]?.recordings ?? 0) + 1;
      const mixture = recordings > 1 ? blend(classes[label].mixture, own, 1 / recordings) : own;
      return { state: { scaling, classes: classes.toSpliced(label, 1, { mixture, recordings }) } };
    },
    forget: ({ scaling, classes }, label) => ({ state: { scaling, classes: classes.toSpliced(label, 1) } }),
  }),
});
