import { groupBy } from '../../group-by.js';
import { thinned } from '../dsp/statistics.js';
import type { Classifier, Example, HeldOut, TrainingSet } from './classifier.js';

const FOLDS = 3;
const MOST_VERDICTS_A_FOLD = 600;

/** Cross-validates inside the training set. A class of one recording is always trained on and never judged. */
export function heldOutByFolds<State>(
  classifier: Pick<Classifier<State>, 'fit' | 'judge'>,
  set: TrainingSet,
): HeldOut[] {
  const folds = new Map<Example, number>();
  let next = 0;
  for (const ofClass of groupBy(set.examples, ({ label }) => label).values()) {
    const recordings = groupBy(ofClass, ({ group }) => group);
    for (const examples of recordings.size > 1 ? recordings.values() : []) {
      for (const example of examples) folds.set(example, next % FOLDS);
      next++;
    }
  }
  return [...new Set(folds.values())].flatMap((fold) => {
    const examples = set.examples.filter((example) => folds.get(example) !== fold);
    const judge = classifier.judge(classifier.fit({ ...set, examples }).state);
    const left = set.examples.filter((example) => folds.get(example) === fold);
    return thinned(left, MOST_VERDICTS_A_FOLD).map(({ features, ...tags }) => ({
      ...tags,
      ...judge(features),
    }));
  });
}
