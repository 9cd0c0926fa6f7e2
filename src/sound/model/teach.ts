import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import type { Matrix } from '../dsp/matrix.js';
import { FeaturePipeline } from '../features/pipeline.js';
import { calibrate, UNCALIBRATED } from '../name/calibration.js';
import type { Fit } from '../name/classifier.js';
import { classifiers } from '../recipe/parts.js';
import { gramWeights } from '../recipe/recipe.js';
import { type ClipFeatures, describeWithCopies } from '../train/augment/copies.js';
import type { ModelData } from './data.js';

export type Change = { learn: string; example: Sound | Matrix } | { forget: string };

function cannotTeach({ recipe }: ModelData): InputError {
  return new InputError(
    `The classifier "${recipe.classifier.type}" cannot be taught while running. Train a new model.`,
  );
}

function withFit(
  data: ModelData,
  classes: ModelData['classes'],
  columns: number,
  { state, heldOut }: Fit<unknown>,
): ModelData {
  const { surelyKnown } = classifiers.create(data.recipe.classifier);
  const calibration = heldOut
    ? calibrate(heldOut, data.recipe.unknown, surelyKnown)
    : (data.trained?.calibration ?? UNCALIBRATED);
  return { recipe: data.recipe, classes, trained: { columns, state, calibration } };
}

function featuresOf({ recipe }: ModelData, example: Sound | Matrix): ClipFeatures {
  if (!('samples' in example)) return [[example]];
  return describeWithCopies(
    new FeaturePipeline(recipe),
    example,
    recipe.augment.steps.length > 0 ? recipe.augment.copies : 0,
  );
}

function learn(data: ModelData, name: string, example: Sound | Matrix): ModelData {
  const { recipe, trained } = data;
  const known = data.classes.findIndex(({ label }) => label === name);
  const label = known < 0 ? data.classes.length : known;
  const classes = data.classes.toSpliced(label, 1, {
    label: name,
    examples: (data.classes[label]?.examples ?? 0) + 1,
  });
  const examples = featuresOf(data, example).flatMap((pieces, copy) =>
    pieces.map((features) => ({ features, label, group: 0, original: copy === 0 })),
  );
  const set = {
    examples,
    classes: classes.length,
    grams: new FeaturePipeline(recipe).widths(),
    gramWeights: gramWeights(recipe),
    seed: recipe.seed,
  };
  const classifier = classifiers.create(recipe.classifier);
  const fit = trained ? classifier.learn?.(trained.state, set) : classifier.fit(set);
  if (!fit) throw cannotTeach(data);
  return withFit(data, classes, examples[0].features.columns, fit);
}

function forget(data: ModelData, name: string): ModelData {
  const { recipe, trained } = data;
  const label = data.classes.findIndex((known) => known.label === name);
  const classes = data.classes.toSpliced(label, 1);
  if (!trained || classes.length === 0) return { recipe, classes };
  const fit = classifiers.create(recipe.classifier).forget?.(trained.state, label, recipe.seed);
  if (!fit) throw cannotTeach(data);
  return withFit(data, classes, trained.columns, fit);
}

/** Blocks its thread. The change must already have been checked against the model. */
export function teach(data: ModelData, change: Change): ModelData {
  return 'learn' in change ? learn(data, change.learn, change.example) : forget(data, change.forget);
}
