// What accuracy on known classes does not tell: how a model treats strangers, and whether the folds were too kind.
import { basename, dirname } from 'node:path';
import { groupBy } from '../../../group-by.js';
import { stack } from '../../dsp/matrix.js';
import { indices, mean } from '../../dsp/statistics.js';
import { Model } from '../../model/model.js';
import { type Classification, UNKNOWN } from '../../name/classification.js';
import type { Recipe } from '../../recipe/types.js';
import { type DatasetOptions, someOf, warn } from '../dataset/options.js';
import type { LabelledFeatures } from '../fit.js';
import type { TrainOptions } from '../options.js';
import type { Item } from '../source.js';
import { fit } from '../train.js';
import type { Evaluation } from './metrics.js';

export type LeftOut = NonNullable<Evaluation['leftOut']>;

const MOST_ROUNDS = 5;

/** The classes that each further model is trained without. */
export function leftOutClasses(clips: readonly LabelledFeatures[]): string[][] {
  const labels = [...new Set(clips.map(({ label }) => label))].filter((label) => label !== UNKNOWN).sort();
  const rounds = labels.length < 2 ? 0 : Math.min(MOST_ROUNDS, labels.length);
  return indices(rounds).map((round) => labels.filter((_, index) => index % rounds === round));
}

export const classifyClip = (model: Model, { features }: LabelledFeatures): Classification =>
  model.classify({ ...stack(features[0]), fingerprint: model.fingerprint });

/** For each class that a model lacks: the share of its clips that got a name all the same. */
export function sharesNamed(answers: readonly { truth: string; label: string }[]): LeftOut {
  return [...groupBy(answers, ({ truth }) => truth)].map(([truth, own]) => ({
    label: truth,
    clips: own.length,
    named: mean(own.map(({ label }) => Number(label !== UNKNOWN))),
  }));
}

/** The same for a model that is trained without some classes. */
export async function strangersNamed(
  recipe: Recipe,
  clips: readonly LabelledFeatures[],
  leftOut: readonly string[],
  options: TrainOptions,
): Promise<LeftOut> {
  const known = clips.filter(({ label }) => !leftOut.includes(label));
  const model = new Model(await fit(recipe, known, options));
  const strangers = clips.filter(({ label }) => leftOut.includes(label));
  return sharesNamed(
    strangers.map((clip) => ({ truth: clip.label, label: classifyClip(model, clip).label })),
  );
}

/**
 * Names that tell of cutting: `take1_003`, `kitchen-part2`, `rec_12.5_15.5`, and ESC-50's `1-100032-A-0`. Each has the
 * take as its first group. A mere `knock-1` does not tell.
 */
const CUT_FROM = [
  /^(\d-\d+)-[a-z](?:-\d+)?$/i,
  /^(.+?)[-_ .]+(?:part|seg(?:ment)?|chunk|slice|split|cut|piece)[-_ ]?\d+$/i,
  /^(.*\d[a-z]*)(?:[-_ .]+[\d.]+s?)$/i,
];

function takeOf({ file }: Item): string | undefined {
  const name = basename(file).replace(/\.\w+$/, '');
  const take = CUT_FROM.map((pattern) => pattern.exec(name)?.[1]).find(Boolean);
  return take && `${basename(dirname(file))}/${take}`;
}

/** Clips of one take share a room, a microphone and a source, so a model knows each by the others. */
export function warnOfSplitTakes(
  items: readonly Item[],
  folds: readonly number[][],
  options: DatasetOptions,
): void {
  const foldOf = new Map(folds.flatMap((members, fold) => members.map((index) => [index, fold])));
  const split = [...groupBy(indices(items.length), (index) => takeOf(items[index]))].flatMap(
    ([take, members]) => (take && new Set(members.map((index) => foldOf.get(index))).size > 1 ? take : []),
  );
  if (split.length === 0) return;
  warn(
    options,
    `By their names, clips of one take fall on both sides of a fold (${someOf(split, 3)}), so the result is too good. Give the takes uncut, or keep each in one fold with --fold-label.`,
  );
}
