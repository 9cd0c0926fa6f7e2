// What a model keeps of the sounds that it names by their likeness in a pretrained network.
import { joinSamples } from '../../../audio/sound.js';
import { fromRows, type Matrix, rowsOf, stack } from '../../dsp/matrix.js';
import { dot, mean, thinned } from '../../dsp/statistics.js';
import { amplified, mixed, momentsOf } from '../../dsp/vector.js';
import { type Analysis, analysisIn } from '../../features/pretrained/analyser.js';

/** A model stores its own, so that later tuning cannot change its answers. */
export const LIKENESS_PARAMETERS = {
  /** A class of AudioSet with lower log-odds plays no part in a window's description. */
  leastLogit: -5.5,
  /** The score at which the confidence is 0.5, and the log-odds that each unit of score adds. */
  threshold: 0.635,
  steepness: 9,
  /** A window that is this like one lesson, and less like any other class, is that very sound again. */
  sameSound: 0.82,
  /** So is a sound that has been found, if its cut is this like the lesson's. */
  sameCut: 0.915,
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

/** What embeddings have in common whatever the sound, and how much each of their values varies. */
interface Baseline {
  common: Float32Array;
  spread: Float32Array;
}

/** How a window is described. */
export interface Measure {
  parameters: LikenessParameters;
  baseline: Baseline;
}

export interface LikenessData extends Measure {
  examples: Example[];
  /** The embeddings of talk, music, motors and steady noise, and the descriptions of a few of those windows. */
  background: Matrix;
  backdrops: Float32Array[];
  /** A row for each class and a last for none, with the bias in the last column. */
  weights: Matrix;
}

const [MOST_EMBEDDINGS, BACKDROPS] = [32, 24];
/** The share of the mean that is taken off, and of the mean deviation that every value counts as having besides its own. */
const [COMMON, LEAST_SPREAD] = [0.7, 0.3];

export const unit = (values: Float32Array): Float32Array =>
  amplified(values, 1 / Math.sqrt(dot(values, values) + 1e-20));

export const meanOf = (rows: Float32Array[]): Float32Array =>
  mixed(
    rows,
    rows.map(() => 1 / rows.length),
  );

/** The windows should be of many sounds that have nothing to do with the classes. */
export function baselineOf(windows: Matrix): Baseline {
  const embeddings = fromRows(rowsOf(windows).map((row) => analysisIn(row).embedding));
  const { mean: usual, deviation } = momentsOf(
    embeddings,
    new Float32Array(windows.rows).fill(1 / windows.rows),
  );
  const least = LEAST_SPREAD * mean(deviation) + 1e-12;
  return { common: amplified(usual, COMMON), spread: deviation.map((own) => own + least) };
}

/** A unit vector. Without the baseline, any two sounds in the same noise would be much alike. */
export const embeddingOf = ({ embedding }: Analysis, { baseline }: Measure): Float32Array =>
  unit(embedding.map((value, at) => (value - baseline.common[at]) / baseline.spread[at]));

/** A unit vector, in which how a window sounds and what the network takes it for have equal say. */
export function descriptionOf(window: Analysis, measure: Measure): Float32Array {
  const evoked = window.logits.map((logit) => Math.max(0, logit - measure.parameters.leastLogit));
  return unit(joinSamples([embeddingOf(window, measure), unit(evoked)]));
}

const embeddingsOf = (windows: Matrix, measure: Measure): Matrix =>
  fromRows(rowsOf(windows).map((row) => embeddingOf(analysisIn(row), measure)));

export const backgroundOf = (
  windows: Matrix,
  measure: Measure,
): Pick<LikenessData, 'background' | 'backdrops'> => ({
  background: embeddingsOf(windows, measure),
  backdrops: thinned(rowsOf(windows), BACKDROPS).map((row) => descriptionOf(analysisIn(row), measure)),
});

/** `copies` has the windows of a sound, and then those of each changed copy. */
export function exampleOf(
  copies: Matrix[],
  tags: Pick<Example, 'label' | 'share' | 'isLesson'>,
  measure: Measure,
): Example {
  const [own, all] = [copies[0], stack(copies)].map(rowsOf);
  const centreOf = (rows: Float32Array[]): Float32Array =>
    meanOf(rows.map((row) => descriptionOf(analysisIn(row), measure)));
  return {
    ...tags,
    embeddings: embeddingsOf(fromRows(thinned(all, MOST_EMBEDDINGS)), measure),
    centre: centreOf(all),
    own: unit(centreOf(own)),
    logits: analysisIn(meanOf(own)).logits.slice(),
  };
}
