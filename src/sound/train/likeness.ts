// Training and teaching of a model that names sounds by their likeness. A lesson is quick, and leaves the onset
// network to `retrained`.
import { resample } from '../../audio/resample.js';
import type { Sound } from '../../audio/sound.js';
import { groupBy } from '../../group-by.js';
import { type Matrix, stack } from '../dsp/matrix.js';
import { dot, indices, thinned } from '../dsp/statistics.js';
import { analyserOf } from '../features/pretrained/analyser.js';
import { networkOf } from '../features/pretrained/store.js';
import { sampleOf } from '../find/onset/material.js';
import { WINDOW_PARAMETERS } from '../find/windows/parameters.js';
import type { ModelData } from '../model/data.js';
import { UNKNOWN } from '../name/classification.js';
import {
  backgroundOf,
  baselineOf,
  descriptionOf,
  type Example,
  exampleOf,
  FORGOTTEN,
  LIKENESS_PARAMETERS,
  type LikenessData,
  type Measure,
  NO_CLASS,
} from '../name/likeness/data.js';
import { cutsOf } from '../name/likeness/recall.js';
import { regression } from '../name/likeness/regression.js';
import { networkIn } from '../recipe/recipe.js';
import type { Recipe } from '../recipe/types.js';
import type { LabelledFeatures } from './fit.js';
import { syntheticNoises } from './noise.js';
import { KEPT_SAMPLES } from './onset/fit.js';
import { backgroundWindows, windowsWithCopies } from './windows.js';

const MOST_EXAMPLES_A_CLASS = 100;
const BACKGROUND_WINDOWS = 160;
/** Few enough for a lesson to take less than a second. */
const LESSON = { copies: 4, windows: 12, backgrounds: 24, noises: 4, noiseSeconds: 2 };
/** A forgotten example that is this like a lesson is being taught again, under another name. */
const RELEARNT = 0.65;

export function* fitted(
  data: ModelData,
  likeness: Omit<LikenessData, 'weights'>,
): Generator<void, ModelData> {
  const weights = yield* regression(likeness, data.classes.length);
  return { windows: WINDOW_PARAMETERS, ...data, likeness: { ...likeness, weights } };
}

/** Clips of the class `unknown` are counter-examples. */
export function* fitLikeness(
  recipe: Recipe,
  clips: readonly LabelledFeatures[],
  noises: readonly Float32Array[],
): Generator<void, ModelData> {
  const byLabel = groupBy(clips, ({ label }) => label);
  const labels = [...byLabel.keys()].filter((label) => label !== UNKNOWN).sort();
  const measure = yield* untaught(recipe);
  const examples = [...byLabel].flatMap(([name, own]) =>
    thinned(own, MOST_EXAMPLES_A_CLASS).map(({ features, share = 1 }) => {
      const label = name === UNKNOWN ? NO_CLASS : labels.indexOf(name);
      return exampleOf(features.map(stack), { label, share, isLesson: false }, measure);
    }),
  );
  const classes = labels.map((label) => ({ label, examples: byLabel.get(label)?.length ?? 0 }));
  const background = backgroundOf(yield* backgroundWindows(recipe, BACKGROUND_WINDOWS, noises), measure);
  return yield* fitted({ recipe, classes }, { ...measure, examples, ...background });
}

const lessonNoises = new Map<string, Float32Array[]>();

function noisesForLessons(recipe: Recipe): Float32Array[] {
  const key = `${recipe.rate} ${recipe.seed}`;
  const noises = lessonNoises.get(key) ?? syntheticNoises(recipe, LESSON.noises, LESSON.noiseSeconds);
  lessonNoises.set(key, noises);
  return noises;
}

/** Its baseline comes from synthetic noises alone, so that a likeness means the same whatever the user records. */
function* untaught(recipe: Recipe): Generator<void, Omit<LikenessData, 'weights'>> {
  const windows = yield* backgroundWindows(recipe, LESSON.backgrounds, noisesForLessons(recipe));
  const measure: Measure = { parameters: LIKENESS_PARAMETERS, baseline: baselineOf(windows) };
  return { ...measure, examples: [], ...backgroundOf(windows, measure) };
}

const latest = <Item extends { label: number }>(items: Item[], count: number): Item[] =>
  [...groupBy(items, ({ label }) => label).values()].flatMap((own) => own.slice(-count));

/** With one more example of a class, or without a name of no class. */
export function* withLesson(
  data: ModelData,
  name: string | undefined,
  given: Sound | Matrix,
): Generator<void, ModelData> {
  const { recipe } = data;
  const noises = noisesForLessons(recipe);
  const likeness = data.likeness ?? (yield* untaught(recipe));
  const classes = [...data.classes];
  let label = NO_CLASS;
  if (name !== undefined && name !== UNKNOWN) {
    label = classes.findIndex((known) => known.label === name);
    if (label < 0) label = classes.push({ label: name, examples: 0 }) - 1;
    classes[label] = { ...classes[label], examples: classes[label].examples + 1 };
  }
  const counts = { ...LESSON, copies: Math.min(LESSON.copies, recipe.augment.mostCopies) };
  const copies = 'samples' in given ? yield* windowsWithCopies(recipe, given, counts, noises) : [given];
  const example = exampleOf(copies, { label, share: 1, isLesson: true }, likeness);
  if ('samples' in given) {
    const analyse = analyserOf(networkOf(networkIn(recipe)));
    example.cuts = cutsOf(resample(given, recipe.rate)).map((cut) => descriptionOf(analyse(cut), likeness));
  }
  const stays = (other: Example): boolean =>
    label === NO_CLASS || other.label !== FORGOTTEN || dot(other.own, example.own) < RELEARNT;
  const waiting =
    recipe.room && 'samples' in given ? [...(data.waiting ?? []), sampleOf(given, label)] : data.waiting;
  return yield* fitted(
    { ...data, classes, waiting: waiting && latest(waiting, KEPT_SAMPLES) },
    { ...likeness, examples: latest([...likeness.examples.filter(stays), example], MOST_EXAMPLES_A_CLASS) },
  );
}

/** Its examples stay as counter-examples, or a class that is like it would inherit its sounds. */
export function* withoutClass(data: ModelData, name: string): Generator<void, ModelData> {
  const gone = data.classes.findIndex(({ label }) => label === name);
  const moved = (label: number): number => (label === gone ? FORGOTTEN : label - Number(label > gone));
  const { likeness, waiting, onsetClasses } = data;
  const rest = {
    ...data,
    classes: data.classes.toSpliced(gone, 1),
    onsetClasses: onsetClasses?.map(moved),
    waiting: waiting
      ?.filter(({ label }) => label !== gone)
      .map((each) => ({ ...each, label: moved(each.label) })),
  };
  if (!likeness) return rest;
  const examples = likeness.examples.map((example) => ({ ...example, label: moved(example.label) }));
  return yield* fitted(rest, { ...likeness, examples });
}

/** By class: how many separate clips it was taught by. */
export const clipsByClass = ({ classes, likeness }: ModelData): number[] =>
  indices(classes.length).map((index) =>
    (likeness?.examples ?? []).reduce((total, { label, share }) => total + (label === index ? share : 0), 0),
  );
