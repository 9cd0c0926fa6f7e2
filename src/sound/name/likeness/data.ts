// What a model keeps of the sounds that it names by their likeness in a pretrained network.
import { fromRows, type Matrix, rowsOf, stack } from '../../dsp/matrix.js';
import { dot, thinned } from '../../dsp/statistics.js';
import { amplified, mixed } from '../../dsp/vector.js';
import { type Analysis, analysisIn } from '../../features/pretrained/analyser.js';

/** A model stores its own, so that later tuning cannot change its answers. */
export const LIKENESS_PARAMETERS = {
  /** A class of AudioSet with lower log-odds plays no part in a window's description. */
  leastLogit: -5.5,
  /** The score at which the confidence is 0.5, and the log-odds that each unit of score adds. */
  threshold: 0.68,
  steepness: 9,
  /** A window that is this like one lesson, and less like any other class, is that very sound again. */
  sameSound: 0.85,
  /** So is a sound that has been found, if its cut is this like the lesson's. */
  sameCut: 0.93,
  /** A built-in sound gives way to a taught class if it has this confidence on that class's examples. */
  evoked: 0.25,
  /** How many windows are averaged: one more than for built-in sounds, since few examples make for unsteady scores. */
  averaged: 3,
};

export type LikenessParameters = typeof LIKENESS_PARAMETERS;

/** In place of a class: a false alarm or counter-example, and an example of a class that is gone. */
export const NO_CLASS = -1;
export const FORGOTTEN = -2;

export interface Example {
  /** The index of its class, `NO_CLASS` or `FORGOTTEN`. */
  label: number;
  /** Of the clip that it was cut from: 1, unless that was a long take. */
  share: number;
  /** Whether someone chose this one sound to set the model right. */
  isLesson: boolean;
  /** Unit vectors: those of its windows, and of its changed copies'. */
  embeddings: Matrix;
  /** The mean description of them all, and that of its own windows alone. */
  centre: Float32Array;
  own: Float32Array;
  /** Of a lesson with audio: what `recaller` knows it by. */
  cuts?: Float32Array[];
  /** The mean over its own windows. */
  logits: Float32Array;
}

export interface LikenessData {
  parameters: LikenessParameters;
  examples: Example[];
  /** The embeddings of talk, music, motors and steady noise. */
  background: Matrix;
  /** A row for each class and a last for none, with the bias in the last column. */
  weights: Matrix;
}

const MOST_EMBEDDINGS = 32;

export const unit = (values: Float32Array): Float32Array =>
  amplified(values, 1 / Math.sqrt(dot(values, values) + 1e-20));

export const meanOf = (rows: Float32Array[]): Float32Array =>
  mixed(
    rows,
    rows.map(() => 1 / rows.length),
  );

/** A unit vector, in which how a window sounds and what the network takes it for have equal say. */
export function descriptionOf(
  { embedding, logits }: Analysis,
  { leastLogit }: LikenessParameters,
): Float32Array {
  const description = new Float32Array(embedding.length + logits.length);
  description.set(unit(embedding));
  description.set(unit(logits.map((logit) => Math.max(0, logit - leastLogit))), embedding.length);
  return unit(description);
}

export const embeddingsOf = (windows: Matrix): Matrix =>
  fromRows(rowsOf(windows).map((row) => unit(analysisIn(row).embedding)));

/** `copies` has the windows of a sound, and then those of each changed copy. */
export function exampleOf(
  copies: Matrix[],
  tags: Pick<Example, 'label' | 'share' | 'isLesson'>,
  parameters: LikenessParameters,
): Example {
  const [own, all] = [copies[0], stack(copies)].map(rowsOf);
  const centreOf = (rows: Float32Array[]): Float32Array =>
    meanOf(rows.map((row) => descriptionOf(analysisIn(row), parameters)));
  return {
    ...tags,
    embeddings: embeddingsOf(fromRows(thinned(all, MOST_EMBEDDINGS))),
    centre: centreOf(all),
    own: unit(centreOf(own)),
    logits: analysisIn(meanOf(own)).logits.slice(),
  };
}
