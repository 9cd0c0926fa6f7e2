import { availableParallelism } from 'node:os';
import { InputError } from '../../../errors.js';
import { heldTo } from '../../decide/decider.js';
import { Sensitivity, type SensitivityInput } from '../../decide/sensitivity.js';
import { indices } from '../../dsp/statistics.js';
import { spelling } from '../../labels.js';
import { Model } from '../../model/model.js';
import { type Classification, UNKNOWN } from '../../name/classification.js';
import { option, readOption } from '../../parts/options.js';
import { recipeToTrain } from '../../recipe/network.js';
import type { Recipe } from '../../recipe/types.js';
import { withBackgrounds } from '../backgrounds.js';
import { chooseLabel, readClip } from '../dataset/clip.js';
import { type AnnotatedRecording, annotatedRecordings } from '../dataset/recordings.js';
import { materialOf } from '../material.js';
import { withRoom } from '../onset/from-clips.js';
import type { TrainingSource, TrainOptions } from '../options.js';
import { type Item, labelledFeatures, recordingsOf } from '../source.js';
import { fit } from '../train.js';
import { defaultFolds, givenFolds, stratifiedFolds } from './folds.js';
import {
  classifyClip,
  type LeftOut,
  leftOutClasses,
  sharesNamed,
  strangersNamed,
  warnOfSplitTakes,
} from './honesty.js';
import { type Evaluation, type Prediction, summarise } from './metrics.js';
import { type EventEvaluation, type Hearing, hear, needsRecordings, summariseEvents } from './recordings.js';

/** How the models of an evaluation are trained, and on which clips they are tested. */
export interface EvaluateOptions extends TrainOptions {
  /** How many stratified folds to make. The default is 5, unless the clips have a test split. */
  folds?: number;
  /** The label or tag that gives each clip's fold instead. */
  foldLabel?: string;
  /** For annotated recordings: how readily their sounds are named. */
  sensitivity?: SensitivityInput;
  /** `false` saves training the up to five further models that show how often untaught sounds get a name. */
  strangers?: boolean;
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

function predictionOf(
  { file, range }: Item,
  fold: number,
  truth: string,
  answer: Classification,
): Prediction {
  const { ranking: _, ...result } = answer;
  // A counter-example is rightly left without a name, also by a model that has no class for such.
  const best = truth === UNKNOWN && result.label === UNKNOWN ? UNKNOWN : result.best;
  return { file, ...(range && { range }), fold, truth, ...result, best };
}

async function evaluateClips(
  items: Item[],
  recipe: Recipe,
  count: number,
  options: EvaluateOptions,
): Promise<Evaluation> {
  const unasked = options.folds === undefined && options.foldLabel === undefined;
  const own = unasked ? defaultFolds(items, options) : undefined;
  const given = options.foldLabel === undefined ? own : foldsByLabel(items, options);
  const clips = await labelledFeatures(items, recipe, options);
  const folds = given ?? stratifiedFolds(clips, count, recipe.seed);
  warnOfSplitTakes(items, folds, options);
  const rounds = options.strangers === false ? [] : leftOutClasses(clips);
  const leftOut: LeftOut = [];
  const predictions: Prediction[] = [];
  const progress = {
    stage: 'fit' as const,
    done: 0,
    total: folds.length + rounds.length,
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
    // A room model names a clip with its classifier alone, so its network is not trained here.
    const model = new Model(await fit(recipe, training, options));
    for (const index of folds[fold])
      predictions[index] = predictionOf(
        items[index],
        fold,
        clips[index].label,
        classifyClip(model, clips[index]),
      );
  }

  const waiting = [
    ...folds.map((_, fold) => () => test(fold)),
    ...rounds.map(
      (labels) => async () => leftOut.push(...(await strangersNamed(recipe, clips, labels, options))),
    ),
  ];
  const lanes = Math.max(1, Math.min(MOST_FOLDS_AT_ONCE, options.threads ?? availableParallelism()));
  await Promise.all(
    indices(lanes).map(async () => {
      for (let job = waiting.shift(); job; job = waiting.shift()) {
        await job();
        progress.done++;
        options.onProgress?.({ ...progress });
      }
    }),
  );
  return summarise(predictions.filter(Boolean), leftOut);
}

/** The files of each fold. Recordings of background alone are dealt out too. */
function recordingFolds(
  items: Item[],
  recordings: AnnotatedRecording[],
  count: number,
  options: EvaluateOptions,
): Set<string>[] {
  const labelled = [...new Set(items.map(({ file }) => file))];
  if (labelled.length < 2) {
    throw new InputError(
      'Only one recording has labelled sounds, so none is left to test on. Add another, or judge a trained model with --model.',
    );
  }
  const folds =
    options.foldLabel === undefined
      ? indices(Math.min(count, labelled.length)).map((fold) =>
          labelled.filter((_, index) => index % count === fold),
        )
      : foldsByLabel(items, options).map((members) => members.map((index) => items[index].file));
  const unlabelled = recordings.filter(({ file }) => !labelled.includes(file));
  for (const [index, { file }] of unlabelled.entries()) folds[index % folds.length].push(file);
  return folds.map((files) => new Set(files));
}

/** Each fold's model learns from the other recordings alone, their backgrounds included, and then hears its own. */
async function evaluateRecordings(
  items: Item[],
  recordings: AnnotatedRecording[],
  recipe: Recipe,
  count: number,
  given: EvaluateOptions,
): Promise<Evaluation> {
  const label = chooseLabel(items, given.label);
  new Sensitivity().set(given.sensitivity, [...new Set(items.map(({ labels }) => String(labels[label])))]);
  const folds = recordingFolds(items, recordings, count, given);
  const predictions: Prediction[] = [];
  const hearings: Hearing[] = [];
  for (const [fold, files] of folds.entries()) {
    const isTested = ({ file }: { file: string }): boolean => files.has(file);
    const others = recordings.filter((recording) => !isTested(recording));
    const options = await withBackgrounds(given, others, recipe);
    const clips = await labelledFeatures(items, recipe, options);
    const training = <Each>(all: Each[]): Each[] => all.filter((_, index) => !isTested(items[index]));
    const data = await fit(recipe, training(clips), options);
    const model = new Model(await withRoom(data, training(items), options));
    for (const [index, clip] of clips.entries()) {
      if (isTested(items[index]))
        predictions[index] = predictionOf(items[index], fold, clip.label, classifyClip(model, clip));
    }
    for (const recording of recordings.filter(isTested)) hearings.push(await hear(model, recording, options));
    options.onProgress?.({ stage: 'fit', done: fold + 1, total: folds.length, cached: 0 });
  }
  const options = await withBackgrounds(given, recordings, recipe);
  const clips = given.strangers === false ? [] : await labelledFeatures(items, recipe, options);
  const leftOut: LeftOut = [];
  for (const labels of leftOutClasses(clips))
    leftOut.push(...(await strangersNamed(recipe, clips, labels, options)));
  return { ...summarise(predictions, leftOut), events: summariseEvents(hearings) };
}

/**
 * Cross-validates a recipe. No model is tested on a recording that it was trained on, in any piece or copy.
 * For annotated recordings, the result also has `events`.
 */
export async function evaluate(source: TrainingSource, given: EvaluateOptions = {}): Promise<Evaluation> {
  const recipe = await recipeToTrain(given);
  const { items, options } = await materialOf(source, recipe, given);
  const count = readOption(option.integer(5, 2, 10_000), options.folds, 'folds');
  const recordings = await recordingsOf(source, options);
  if (recordings.length > 0) return evaluateRecordings(items, recordings, recipe, count, options);
  if (options.sensitivity !== undefined) throw needsRecordings('A sensitivity');
  return evaluateClips(items, recipe, count, options);
}

/** Clips of a class that the model lacks are its strangers. */
async function judgeClips(model: Model, source: string, given: EvaluateOptions): Promise<Evaluation> {
  const sensitivity = new Sensitivity().set(given.sensitivity, model.labels);
  const { items, options } = await materialOf(source, model.recipe, given);
  const name = chooseLabel(items, options.label);
  const all: Prediction[] = [];
  for (const item of items) {
    options.signal?.throwIfAborted();
    const named = model.classify(await readClip(item, { useChannels: options.useChannels }));
    const answer =
      given.sensitivity === undefined
        ? named
        : heldTo(named, (label) => sensitivity.leastConfidence(label, 1));
    all.push(predictionOf(item, 0, spelling(String(item.labels[name]), model.labels), answer));
  }
  const isKnown = ({ truth }: Prediction): boolean => truth !== UNKNOWN && model.labels.includes(truth);
  if (!all.some(isKnown)) {
    throw new InputError(
      `${source} has no sound of the model's classes, which are: ${model.labels.join(', ')}. Name its folders as those.`,
    );
  }
  return summarise(all.filter(isKnown), sharesNamed(all.filter((prediction) => !isKnown(prediction))));
}

/** Judges a model that is already trained: by the events of annotated recordings, or else by clips. */
export async function evaluateModel(
  model: Model,
  source: string,
  options: EvaluateOptions,
): Promise<{ clips?: Evaluation; events?: EventEvaluation }> {
  const recordings = await annotatedRecordings(source, options);
  if (!recordings) return { clips: await judgeClips(model, source, options) };
  new Sensitivity().set(options.sensitivity, model.labels);
  const hearings: Hearing[] = [];
  for (const recording of recordings) hearings.push(await hear(model, recording, options));
  return { events: summariseEvents(hearings) };
}
