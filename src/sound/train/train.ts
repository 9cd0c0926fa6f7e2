import { InputError } from '../../errors.js';
import { inSlices } from '../dsp/stepwise.js';
import { withBuiltIn } from '../model/built-in.js';
import type { ModelData } from '../model/data.js';
import { Model } from '../model/model.js';
import { builtInClasses } from '../name/built-in/choose.js';
import { recipeToTrain } from '../recipe/network.js';
import { runsOnThreads } from '../recipe/recipe.js';
import type { Recipe } from '../recipe/types.js';
import { JobThread } from '../threads.js';
import { withBackgrounds } from './backgrounds.js';
import { warn } from './dataset/options.js';
import { testSplit } from './dataset/splits.js';
import { fitModel, type LabelledFeatures } from './fit.js';
import { fitLikeness } from './likeness.js';
import { materialOf } from './material.js';
import { noisesFor } from './noise.js';
import { withRoom } from './onset/from-clips.js';
import type { TrainingSource, TrainOptions } from './options.js';
import { labelledFeatures, recordingsOf } from './source.js';

/** On another thread where possible, so that the caller's stays free and can abort. */
export async function fit(
  recipe: Recipe,
  clips: LabelledFeatures[],
  options: TrainOptions,
): Promise<ModelData> {
  const { threads, signal } = options;
  signal?.throwIfAborted();
  if (recipe.likeness) return inSlices(fitLikeness(recipe, clips, await noisesFor(recipe, options)), signal);
  if (threads === 0 || !runsOnThreads(recipe)) return fitModel(recipe, clips);
  const thread = new JobThread<LabelledFeatures[], ModelData>('train/fit-worker', recipe);
  return thread.run(clips, signal).finally(() => thread.close());
}

/** Trains a model on labelled sounds. The same sounds and recipe give the same model, on any number of threads. */
export async function train(source: TrainingSource, given: TrainOptions = {}): Promise<Model> {
  const recipe = await recipeToTrain(given);
  const { sounds = [] } = given;
  if (sounds.length > 0 && !recipe.likeness)
    throw new InputError('Only a robot model holds built-in sounds beside taught ones. Add --preset robot.');
  const builtIn = sounds.length > 0 ? await builtInClasses(sounds, { network: given.network }) : undefined;
  const { items, options: own } = await materialOf(source, recipe, given);
  const options = await withBackgrounds(own, await recordingsOf(source, given), recipe);
  const split = testSplit(items);
  if (split)
    warn(options, `The model also learns from the split "${split.name}", so it cannot be tested on that.`);
  const clips = await labelledFeatures(items, recipe, options);
  const cached = clips.filter((clip) => clip.cached).length;
  options.onProgress?.({ stage: 'fit', done: 0, total: 1, cached });
  const data = await fit(recipe, clips, options);
  options.onProgress?.({ stage: 'fit', done: 1, total: 1, cached });
  const whole = await withRoom(data, items, options);
  return Model.withProbe(builtIn ? withBuiltIn(whole, builtIn) : whole);
}
