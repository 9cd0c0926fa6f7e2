import { InputError } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { FeaturePipeline } from '../features/pipeline.js';
import type { ModelData } from '../model/data.js';
import { FEWEST_WINDOWS } from '../name/anomaly.js';
import { calibrate, FEWEST_RECORDINGS } from '../name/calibration.js';
import { heldOutByFolds } from '../name/held-out.js';
import { classifiers } from '../recipe/parts.js';
import { gramWeights } from '../recipe/recipe.js';
import type { Recipe } from '../recipe/types.js';
import type { DescribedClip } from './describe-clip.js';

import { examplesOf } from './examples.js';

export interface LabelledFeatures extends DescribedClip {
  label: string;
  /** Of the take that it was cut from, if it was. */
  share?: number;
}

function tooLittleNormalSound({ windows }: Recipe): InputError {
  const recordings = `${FEWEST_RECORDINGS} different recordings`;
  const needed = windows
    ? `${FEWEST_WINDOWS * windows.length} s of it, and better minutes, or ${recordings}`
    : recordings;
  return new InputError(
    `There is too little sound to learn how far normal sound varies, so nothing would ever be unknown. Give at least ${needed}.`,
  );
}

/** Fits and calibrates the recipe's classifier. The classes are in the order of their names. */
export function fitModel(recipe: Recipe, clips: readonly LabelledFeatures[]): ModelData {
  const byLabel = [...groupBy(clips, ({ label }) => label)].sort(([a], [b]) => (a < b ? -1 : 1));
  const examples = examplesOf(byLabel.map(([, members]) => members));
  const set = {
    examples,
    classes: byLabel.length,
    grams: new FeaturePipeline(recipe).widths(),
    gramWeights: gramWeights(recipe),
    seed: recipe.seed,
  };
  const classifier = classifiers.create(recipe.classifier);
  const { state, heldOut = heldOutByFolds(classifier, set) } = classifier.fit(set);
  const calibration = calibrate(heldOut, recipe.unknown, classifier.surelyKnown);
  if (recipe.classifier.type === 'anomaly' && recipe.unknown > 0 && !calibration.familiar) {
    throw tooLittleNormalSound(recipe);
  }
  return {
    recipe,
    classes: byLabel.map(([label, members]) => ({ label, examples: members.length })),
    trained: { columns: examples[0].features.columns, state, calibration },
  };
}
