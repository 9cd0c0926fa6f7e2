import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { Random } from '../../dsp/random.js';
import { indexOfLargest, indices } from '../../dsp/statistics.js';
import type { Clip } from '../dataset/clip.js';
import { type DatasetOptions, warn } from '../dataset/options.js';
import { testSplit } from '../dataset/splits.js';

export interface Foldable {
  label: string;
  /** Clips of one recording always share a fold. */
  recording: string;
}

/** Each fold as the indices of its clips. Every class is spread over the folds as evenly as whole recordings allow. */
export function stratifiedFolds(clips: readonly Foldable[], count: number, seed: number): number[][] {
  const recordings = [...groupBy(indices(clips.length), (index) => clips[index].recording).values()];
  if (recordings.length < count) {
    throw new InputError(
      `${count} folds need at least ${count} different recordings, but there ${recordings.length === 1 ? 'is 1' : `are ${recordings.length}`}. Pieces of one file stay in one fold, so add files or use fewer folds.`,
    );
  }
  const folds = indices(count).map(() => ({ members: [] as number[], counts: new Map<string, number>() }));
  const firstLabel = ([first]: number[]): string => clips[first].label;
  const order = [...groupBy(new Random(seed).shuffled(recordings), firstLabel).values()]
    .flat()
    .sort((a, b) => b.length - a.length);
  for (const recording of order) {
    const crowding = folds.map(({ members, counts }) =>
      recording.reduce(
        (sum, index) => sum + (counts.get(clips[index].label) ?? 0),
        members.length / (clips.length + 1),
      ),
    );
    const { members, counts } = folds[indexOfLargest(crowding.map((value) => -value))];
    for (const index of recording) {
      members.push(index);
      counts.set(clips[index].label, (counts.get(clips[index].label) ?? 0) + 1);
    }
  }
  return folds.map(({ members }) => members.sort((a, b) => a - b));
}

/** The folds that the clips name themselves, in the order of their names. */
export function givenFolds(clips: readonly { file: string; fold: string }[]): number[][] {
  for (const [file, pieces] of groupBy(clips, ({ file }) => file)) {
    const names = [...new Set(pieces.map(({ fold }) => fold))];
    if (names.length > 1) {
      throw new InputError(
        `${file} is in the folds ${names.join(' and ')}, so it would be tested on itself. Put all its pieces in one fold.`,
      );
    }
  }
  const folds = [...groupBy(indices(clips.length), (index) => clips[index].fold)];
  if (folds.length < 2)
    throw new InputError(`All the sounds are in the fold "${folds[0][0]}". Give at least two folds.`);
  return folds.sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true })).map(([, members]) => members);
}

/** For an evaluation that was given no folds: the data set's own test split as the only one, if it has one. */
export function defaultFolds(clips: readonly Clip[], options: DatasetOptions): number[][] | undefined {
  const split = testSplit(clips);
  if (split) {
    warn(
      options,
      `Testing on the split "${split.name}", and training on the rest. For cross-validation, give --folds N.`,
    );
  } else if (clips.every(({ labels }) => 'fold' in labels)) {
    warn(
      options,
      'The sounds have folds of their own, which are not used. To use them, give --fold-label fold.',
    );
  }
  return split && [split.members];
}
