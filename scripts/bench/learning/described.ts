// A network makes features costly. A clip's first copies are the same however many follow, so each clip is
// described once here, and a model takes as many copies as training on its clips would have made.
import { groupBy } from '../../../src/group-by.js';
import { stack } from '../../../src/sound/dsp/matrix.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { mean } from '../../../src/sound/dsp/statistics.js';
import { type Classification, type Clip, Model, type Recipe } from '../../../src/sound/index.js';
import { copiesFor } from '../../../src/sound/train/augment/copies.js';
import { fitModel, type LabelledFeatures } from '../../../src/sound/train/fit.js';
import { itemsOf, labelledFeatures } from '../../../src/sound/train/source.js';

/** With the copies that a data set of `size` clips gets. */
export async function described(clips: Clip[], recipe: Recipe, size: number): Promise<LabelledFeatures[]> {
  const copies = copiesFor(recipe, size);
  const fixed = { ...recipe, augment: { ...recipe.augment, copies, mostCopies: copies } };
  return labelledFeatures(await itemsOf(clips), fixed, { cache: false, label: 'class' });
}

export function modelOf(recipe: Recipe, clips: LabelledFeatures[], size = clips.length): Model {
  const rows = copiesFor(recipe, size) + 1;
  if (clips[0].features.length < rows) throw new Error('These clips were described with too few copies.');
  return new Model(
    fitModel(
      recipe,
      clips.map((clip) => ({ ...clip, features: clip.features.slice(0, rows) })),
    ),
  );
}

export const judge = (model: Model, { features }: LabelledFeatures): Classification =>
  model.classify({ ...stack(features[0]), fingerprint: model.fingerprint });

export const percentOf = (hits: boolean[]): number => 100 * mean(hits.map(Number));

export const hitsOf = (model: Model, clips: LabelledFeatures[]): boolean[] =>
  clips.map((clip) => judge(model, clip).best === clip.label);

/** As `evaluate` does it, for folds that hold the indices of their clips. */
export const crossValidated = (recipe: Recipe, clips: LabelledFeatures[], folds: number[][]): boolean[][] =>
  folds.map((fold) =>
    hitsOf(
      modelOf(
        recipe,
        clips.filter((_, index) => !fold.includes(index)),
        clips.length,
      ),
      fold.map((index) => clips[index]),
    ),
  );

export const threeOfEach = <Item>(items: Item[], labelOf: (item: Item) => string, seed: number): Item[] =>
  [...groupBy(new Random(seed).shuffled(items), labelOf).values()].flatMap((members) => members.slice(0, 3));
