import { availableParallelism } from 'node:os';
import { InputError } from '../../errors.js';
import { chooseLabel } from '../dataset/clip.js';
import { stack } from '../numeric/matrix.js';
import { indices } from '../numeric/statistics.js';
import { option, readOption } from '../parts/options.js';
import { resolveRecipe } from '../recipe/recipe.js';
import type { TrainingSource, TrainOptions } from '../train/options.js';
import { type Item, itemsOf, labelledFeatures } from '../train/source.js';
import { fit } from '../train/train.js';
import { defaultFolds, givenFolds, stratifiedFolds } from './folds.js';
import { type Evaluation, type Prediction, summarise } from './metrics.js';

export interface EvaluateOptions extends TrainOptions {
  /** How many stratified folds to make. The default is 5, unless the clips have a test split. */
  folds?: number;
  /** The label or tag that gives each clip's fold instead. */
  foldLabel?: string;
}

/** Each fold in training holds a copy of the features, so few run at once. */
const MOST_FOLDS_AT_ONCE = 4;

function foldsByLabel(items: Item[], { foldLabel, folds, label }: EvaluateOptions): number[][] {
  if (folds !== undefined) throw new InputError('Give either a number of folds or a fold label, not both.');
  const tagged = items.map((item) => ({ ...item, labels: { ...item.tags, ...item.labels } }));
  const names = [...new Set(tagged.flatMap((item) => Object.keys(item.labels)))];
  if (!names.some((name) => name.toLowerCase() === foldLabel?.toLowerCase())) {
    throw new InputError(
      `The sounds have no label or tag "${foldLabel}" to take folds from. They have: ${names.join(', ')}.`,
    );
  }
  const name = chooseLabel(tagged, foldLabel);
  if (name === chooseLabel(items, label))
    throw new InputError(`"${name}" cannot give both the classes and the folds. Name another label.`);
  return givenFolds(tagged.map(({ file, labels }) => ({ file, fold: String(labels[name]) })));
}

/** Cross-validates a recipe. No model is tested on a recording that it was trained on, in any piece or copy. */
export async function evaluate(source: TrainingSource, options: EvaluateOptions = {}): Promise<Evaluation> {
  const recipe = resolveRecipe(options.recipe);
  const items = await itemsOf(source, options);
  const count = readOption(option.integer(5, 2, 10_000), options.folds, 'folds');
  const unasked = options.folds === undefined && options.foldLabel === undefined;
  const own = unasked ? defaultFolds(items, options) : undefined;
  const given = options.foldLabel === undefined ? own : foldsByLabel(items, options);
  const clips = await labelledFeatures(items, recipe, options);
  const folds = given ?? stratifiedFolds(clips, count, recipe.seed);
  const predictions: Prediction[] = [];
  const progress = {
    stage: 'fit' as const,
    done: 0,
    total: folds.length,
    cached: clips.filter(({ cached }) => cached).length,
  };
  options.onProgress?.({ ...progress });

  async function test(fold: number): Promise<void> {
    const tested = new Set(folds[fold].map((index) => clips[index].recording));
    const training = clips.filter(({ recording }) => !tested.has(recording));
    if (training.length === 0)
      throw new InputError(
        'The folds hold the same recordings, so nothing is left to train on. Add other recordings.',
      );
    const model = await fit(recipe, training, options);
    for (const index of folds[fold]) {
      const { ranking: _, ...result } = model.classify({
        ...stack(clips[index].features[0]),
        fingerprint: model.fingerprint,
      });
      const { file, range } = items[index];
      predictions[index] = { file, ...(range && { range }), fold, truth: clips[index].label, ...result };
    }
    progress.done++;
    options.onProgress?.({ ...progress });
  }

  const waiting = indices(folds.length);
  const lanes = Math.max(1, Math.min(MOST_FOLDS_AT_ONCE, options.threads ?? availableParallelism()));
  await Promise.all(
    indices(lanes).map(async () => {
      for (let fold = waiting.shift(); fold !== undefined; fold = waiting.shift()) await test(fold);
    }),
  );
  return summarise(predictions.filter(Boolean));
}
