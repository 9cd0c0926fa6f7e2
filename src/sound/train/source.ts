import { InputError } from '../../errors.js';
import type { Recipe } from '../recipe/types.js';
import { type Clip, chooseLabel, readDataset } from './dataset/dataset.js';
import { type DatasetOptions, warn } from './dataset/options.js';
import { type AnnotatedRecording, annotatedRecordings } from './dataset/recordings.js';
import { describeAll } from './describe-all.js';
import type { ClipSource } from './describe-clip.js';
import type { LabelledFeatures } from './fit.js';
import type { TrainingSource, TrainOptions } from './options.js';

/** A clip, whose sound may be in memory; its `file` then only names it in messages. */
export type Item = Clip & Pick<LabelledFeatures, 'share'> & { source: ClipSource };

export async function itemsOf(source: TrainingSource, options?: DatasetOptions): Promise<Item[]> {
  const listed = typeof source === 'string' ? await readDataset(source, options) : source;
  if (listed.length === 0) throw new InputError('There are no sounds to learn from. Give at least one.');
  return listed.map((item, index) =>
    'sound' in item
      ? {
          file: `sound ${index + 1}`,
          labels: item.labels ?? {},
          tags: item.tags ?? {},
          source: { sound: item.sound },
        }
      : { ...item, source: { file: item.file, range: item.range } },
  );
}

/** The long recordings that a source's clips are cut from, if it is of that kind. `itemsOf` gives the warnings. */
export async function recordingsOf(
  source: TrainingSource,
  options: DatasetOptions,
): Promise<AnnotatedRecording[]> {
  if (typeof source !== 'string') return [];
  return (await annotatedRecordings(source, { ...options, onWarning: () => {} })) ?? [];
}

export async function labelledFeatures(
  items: readonly Item[],
  recipe: Recipe,
  options: TrainOptions,
): Promise<LabelledFeatures[]> {
  const name = chooseLabel(items, options.label);
  const classes = [...new Set(items.map(({ labels }) => labels[name]))];
  if (classes.length === 1 && recipe.classifier.type !== 'anomaly' && !recipe.likeness) {
    warn(
      options,
      `All the sounds are of the one class "${classes[0]}", so the model can tell no sounds apart. Check the source with "rsb sound info", or use --preset anomaly to learn what is normal.`,
    );
  }
  const described = await describeAll(
    items.map(({ source }) => source),
    recipe,
    options,
  );
  return described.map((clip, index) => ({
    ...clip,
    label: String(items[index].labels[name]),
    share: items[index].share,
  }));
}
