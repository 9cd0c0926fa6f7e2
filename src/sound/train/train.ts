import type { ModelData } from '../model/data.js';
import { Model } from '../model/model.js';
import { resolveRecipe, runsOnThreads } from '../recipe/recipe.js';
import type { Recipe } from '../recipe/types.js';
import { JobThread } from '../threads.js';
import { withBackgrounds } from './backgrounds.js';
import { warn } from './dataset/options.js';
import { testSplit } from './dataset/splits.js';
import { fitModel, type LabelledFeatures } from './fit.js';
import { withRoom } from './onset/from-clips.js';
import type { TrainingSource, TrainOptions } from './options.js';
import { itemsOf, labelledFeatures, recordingsOf } from './source.js';

/** On another thread where possible, so that the caller's stays free and can abort. */
export async function fit(
  recipe: Recipe,
  clips: LabelledFeatures[],
  { threads, signal }: TrainOptions,
): Promise<ModelData> {
  signal?.throwIfAborted();
  if (threads === 0 || !runsOnThreads(recipe)) return fitModel(recipe, clips);
  const thread = new JobThread<LabelledFeatures[], ModelData>('train/fit-worker', recipe);
  return thread.run(clips, signal).finally(() => thread.close());
}

/** Trains a model on labelled sounds. The same sounds and recipe give the same model, on any number of threads. */
export async function train(source: TrainingSource, given: TrainOptions = {}): Promise<Model> {
  const recipe = resolveRecipe(given.recipe);
  const items = await itemsOf(source, given);
  const options = await withBackgrounds(given, await recordingsOf(source, given), recipe);
  const split = testSplit(items);
  if (split)
    warn(options, `The model also learns from the split "${split.name}", so it cannot be tested on that.`);
  const clips = await labelledFeatures(items, recipe, options);
  const cached = clips.filter((clip) => clip.cached).length;
  options.onProgress?.({ stage: 'fit', done: 0, total: 1, cached });
  const data = await fit(recipe, clips, options);
  options.onProgress?.({ stage: 'fit', done: 1, total: 1, cached });
  return Model.withProbe(await withRoom(data, items, options));
}
