import { calibrate } from '../classify/calibration.js';
import type { Example } from '../classify/classifier.js';
import { heldOutByFolds } from '../classify/held-out.js';
import { FeaturePipeline } from '../features/pipeline.js';
import type { ModelData } from '../model/data.js';
import { groupBy } from '../numeric/statistics.js';
import { classifiers } from '../recipe/parts.js';
import type { Recipe } from '../recipe/types.js';
import type { DescribedClip } from './describe-clip.js';

export interface LabelledFeatures extends DescribedClip {
  label: string;
}

/** A class with fewer recordings than this is calibrated by holding out stretches of its long ones. */
const AMPLE_RECORDINGS = 10;
const FEWEST_PIECES_A_STRETCH = 4;

function stretchesOf(pieces: number, recordings: number): number {
  return Math.max(
    1,
    Math.min(Math.ceil(AMPLE_RECORDINGS / recordings), Math.floor(pieces / FEWEST_PIECES_A_STRETCH)),
  );
}

function examplesOf(classes: LabelledFeatures[][]): Example[] {
  const groups = new Map<string, number>();
  const groupOf = (key: string): number => groups.get(key) ?? groups.set(key, groups.size).size - 1;
  return classes.flatMap((clips, label) => {
    const recordings = new Set(clips.map(({ recording }) => recording)).size;
    return clips.flatMap(({ features: copies, recording }) => {
      const stretches = stretchesOf(copies[0].length, recordings);
      return copies.flatMap((pieces, copy) =>
        pieces.map((features, piece) => {
          const group = groupOf(`${recording} ${Math.floor((piece * stretches) / pieces.length)}`);
          return { features, label, group, original: copy === 0 };
        }),
      );
    });
  });
}

/** Fits and calibrates the recipe's classifier. The classes are in the order of their names. */
export function fitModel(recipe: Recipe, clips: readonly LabelledFeatures[]): ModelData {
  const byLabel = [...groupBy(clips, ({ label }) => label)].sort(([a], [b]) => (a < b ? -1 : 1));
  const examples = examplesOf(byLabel.map(([, members]) => members));
  const set = {
    examples,
    classes: byLabel.length,
    grams: new FeaturePipeline(recipe).widths(),
    seed: recipe.seed,
  };
  const classifier = classifiers.create(recipe.classifier);
  const { state, heldOut = heldOutByFolds(classifier, set) } = classifier.fit(set);
  return {
    recipe,
    classes: byLabel.map(([label, members]) => ({ label, examples: members.length })),
    trained: {
      columns: examples[0].features.columns,
      state,
      calibration: calibrate(heldOut, recipe.unknown, classifier.surelyKnown),
    },
  };
}
