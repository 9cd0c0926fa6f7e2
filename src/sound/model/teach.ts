import type { Sound } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import type { Matrix } from '../dsp/matrix.js';
import { indexOfLargest, indices } from '../dsp/statistics.js';
import { FeaturePipeline } from '../features/pipeline.js';
import { calibrate, UNCALIBRATED } from '../name/calibration.js';
import { UNKNOWN } from '../name/classification.js';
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

type Trained = NonNullable<ModelData['trained']>;

/** The classifier's index of each class. */
export const placesOf = ({ classes, trained }: ModelData): number[] =>
  indices(classes.length + (trained?.forgotten?.length ?? 0)).filter(
    (place) => !trained?.forgotten?.includes(place),
  );

function withFit(
  data: ModelData,
  classes: ModelData['classes'],
  rest: Pick<Trained, 'columns' | 'forgotten'>,
  fit: Fit<unknown> | undefined,
): ModelData {
  if (!fit) throw cannotTeach(data);
  const { surelyKnown } = classifiers.create(data.recipe.classifier);
  const calibration = fit.heldOut
    ? calibrate(fit.heldOut, data.recipe.unknown, surelyKnown)
    : (data.trained?.calibration ?? UNCALIBRATED);
  return { recipe: data.recipe, classes, trained: { ...rest, state: fit.state, calibration } };
}

/** Takes what the classifier has at `place` out of it, which leaves `classes`. */
function without(data: ModelData, trained: Trained, place: number, classes = data.classes): ModelData {
  const fit = classifiers.create(data.recipe.classifier).forget?.(trained.state, place, data.recipe.seed);
  const forgotten = trained.forgotten?.flatMap((other) =>
    other === place ? [] : other - Number(other > place),
  );
  return withFit(data, classes, { ...trained, forgotten }, fit);
}

function featuresOf({ recipe }: ModelData, example: Sound | Matrix): ClipFeatures {
  if (!('samples' in example)) return [[example]];
  return describeWithCopies(
    new FeaturePipeline(recipe),
    example,
    recipe.augment.steps.length > 0 ? recipe.augment.copies : 0,
  );
}

function learn(before: ModelData, name: string, example: Sound | Matrix): ModelData {
  const { recipe } = before;
  const classifier = classifiers.create(recipe.classifier);
  const copies = featuresOf(before, example);
  const verdict = before.trained && classifier.judge(before.trained.state)(copies[0][0]);
  const taken = verdict ? indexOfLargest(verdict.scores) : -1;
  // A forgotten class would outvote a lesson that gives its sounds a name again.
  const isRelearnt = name !== UNKNOWN && before.trained?.forgotten?.includes(taken);
  const data = before.trained && isRelearnt ? without(before, before.trained, taken) : before;
  const isSplit = !isRelearnt && verdict && verdict.familiarity >= (classifier.surelyKnown ?? Infinity);

  const known = data.classes.findIndex(({ label }) => label === name);
  const classes =
    known < 0
      ? [...data.classes, { label: name, examples: 1, ...(isSplit && { isSplit }) }]
      : data.classes.with(known, { ...data.classes[known], examples: data.classes[known].examples + 1 });
  const { trained } = data;
  const label = placesOf({ ...data, classes }).at(known) as number;
  const set = {
    examples: copies.flatMap((pieces, copy) =>
      pieces.map((features) => ({ features, label, group: 0, original: copy === 0 })),
    ),
    classes: classes.length + (trained?.forgotten?.length ?? 0),
    grams: new FeaturePipeline(recipe).widths(),
    gramWeights: gramWeights(recipe),
    seed: recipe.seed,
  };
  const fit = trained ? classifier.learn?.(trained.state, set) : classifier.fit(set);
  return withFit(data, classes, { ...trained, columns: copies[0][0].columns }, fit);
}

/** The classifier keeps the class without its name, or a class that is like it would inherit its sounds. */
function forget(data: ModelData, name: string): ModelData {
  const { recipe, trained } = data;
  const gone = data.classes.findIndex(({ label }) => label === name);
  const [classes, place] = [data.classes.toSpliced(gone, 1), placesOf(data)[gone]];
  if (!trained || classes.length === 0) return { recipe, classes };
  if (name.toLowerCase() === UNKNOWN || data.classes[gone].isSplit)
    return without(data, trained, place, classes);
  if (!classifiers.create(recipe.classifier).forget) throw cannotTeach(data);
  return { recipe, classes, trained: { ...trained, forgotten: [...(trained.forgotten ?? []), place] } };
}

/** Blocks its thread. The change must already have been checked against the model. */
export function teach(data: ModelData, change: Change): ModelData {
  return 'learn' in change ? learn(data, change.learn, change.example) : forget(data, change.forget);
}
