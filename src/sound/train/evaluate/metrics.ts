import { groupBy } from '../../../group-by.js';
import { mean, sum } from '../../dsp/statistics.js';
import { type Classification, UNKNOWN } from '../../name/classification.js';
import type { EventEvaluation } from './recordings.js';

/** What a model that had not been trained on a clip made of it. */
export interface Prediction extends Omit<Classification, 'ranking'> {
  /** The clip's file. */
  file: string;
  /** In milliseconds, if the clip is a part of its file. */
  range?: { start: number; end: number };
  /** Counted from 0. */
  fold: number;
  /** The clip's own label. */
  truth: string;
}

/** How well a recipe names clips that it was not trained on. */
export interface Evaluation {
  /** For annotated recordings: how well their sounds were found and named in them. */
  events?: EventEvaluation;
  /** The share of clips whose best known class is the true one. */
  accuracy: number;
  /** The same for each fold. */
  folds: number[];
  /** The share of clips that were called unknown. */
  unknown: number;
  /**
   * The share of untaught sounds that get a name all the same: those of a class that the model was trained without,
   * which each class is in turn. Absent if there is none to try.
   */
  strangers?: number;
  /** That share for each class. */
  leftOut?: { label: string; clips: number; named: number }[];
  /** The mean gap between confidence and accuracy, over ten bins of confidence. */
  calibrationError: number;
  /** In the order of their names. The precision of a class that was never predicted is 0. */
  classes: { label: string; clips: number; precision: number; recall: number; f1: number }[];
  /** Counts by true and then by predicted class, both in the order of `classes`. */
  confusion: number[][];
  /** One for each clip that was tested. */
  predictions: Prediction[];
}

const BINS = 10;

const accuracyOf = (predictions: Prediction[]): number =>
  mean(predictions.map(({ best, truth }) => Number(best === truth)));

function calibrationError(predictions: Prediction[]): number {
  const bins = groupBy(predictions, ({ confidence }) => Math.min(BINS - 1, Math.floor(confidence * BINS)));
  const gaps = [...bins.values()].map(
    (bin) => bin.length * Math.abs(accuracyOf(bin) - mean(bin.map(({ confidence }) => confidence))),
  );
  return sum(gaps) / predictions.length;
}

export function summarise(predictions: Prediction[], leftOut: Evaluation['leftOut'] = []): Evaluation {
  const labels = [...new Set(predictions.flatMap(({ truth, best }) => [truth, best]))].sort();
  const confusion = labels.map(() => labels.map(() => 0));
  for (const { truth, best } of predictions) confusion[labels.indexOf(truth)][labels.indexOf(best)]++;
  const classes = labels.map((label, index) => {
    const [right, clips] = [confusion[index][index], sum(confusion[index])];
    const predicted = sum(confusion.map((row) => row[index]));
    return {
      label,
      clips,
      precision: predicted > 0 ? right / predicted : 0,
      recall: clips > 0 ? right / clips : 0,
      f1: (2 * right) / (clips + predicted),
    };
  });
  return {
    accuracy: accuracyOf(predictions),
    folds: [...groupBy(predictions, ({ fold }) => fold)]
      .sort(([a], [b]) => a - b)
      .map(([, fold]) => accuracyOf(fold)),
    unknown: mean(predictions.map(({ label }) => Number(label === UNKNOWN))),
    ...(leftOut.length > 0 && {
      strangers:
        sum(leftOut.map(({ clips, named }) => clips * named)) / sum(leftOut.map(({ clips }) => clips)),
      leftOut: leftOut.toSorted((a, b) => (a.label < b.label ? -1 : 1)),
    }),
    calibrationError: calibrationError(predictions),
    classes,
    confusion,
    predictions,
  };
}
