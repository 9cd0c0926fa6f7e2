// Names a window by its likeness to each class's examples. That is an absolute measure, which needs no calibration
// on a user's few clips, and so tells strangers from the first example on.
import { rowsOf } from '../../dsp/matrix.js';
import { dot, indexOfLargest, indices, largest, softmax } from '../../dsp/statistics.js';
import { amplified, mixed } from '../../dsp/vector.js';
import type { Analysis } from '../../features/pretrained/analyser.js';
import { descriptionOf, embeddingOf, type LikenessData, meanOf, unit } from './data.js';

/** What one window is like. Lists go by class. */
export interface Likeness {
  /** The cosine to the mean example, raised for a class whose examples differ much. */
  likeness: number[];
  /** That, times the root of the class's probability beside the others and the background. */
  scores: number[];
  /** The probability that it is background. */
  background: number;
  /** From 0 to 1: how well a few classes and backgrounds together account for it. */
  explained: number;
  /** From 0 to 1 for each class, built-in ones too. */
  confidences: number[];
}

/** A taught class silences the built-in sounds that it evokes a little before it is named itself. */
const SILENCING = 0.35;

/** As many sources as a window may hold at once. */
const SOURCES = 3;

/** Matching pursuit. Sounds that crowd are each little like the window, but leave little over; a stranger leaves much. */
function explainedBy(sources: Float32Array[], description: Float32Array): number {
  let rest = description;
  for (let round = 0; round < SOURCES; round++) {
    const shares = sources.map((source) => dot(rest, source));
    rest = mixed([rest, sources[indexOfLargest(shares)]], [1, -Math.max(0, largest(shares))]);
  }
  return Math.sqrt(Math.max(0, 1 - dot(rest, rest)));
}

export function likenessJudge(
  classes: number,
  builtIn: (logits: Float32Array) => number[],
  data: LikenessData | undefined,
): (window: Analysis) => Likeness {
  const none = (): number[] => new Array(classes).fill(0);
  if (!data)
    return ({ logits }) => ({
      likeness: none(),
      scores: none(),
      background: 1,
      explained: 0,
      confidences: builtIn(logits),
    });
  const { parameters, examples } = data;
  const weights = rowsOf(data.weights);
  const taught = indices(classes).map((index) => {
    const own = examples.filter(({ label }) => label === index);
    if (own.length === 0) return undefined;
    const centre = meanOf(own.map(({ centre }) => centre));
    // The mean's length is the examples' own typical cosine to it. Half of that is allowed for.
    const direction = amplified(centre, dot(centre, centre) ** -0.75);
    return { direction, evoked: builtIn(meanOf(own.map(({ logits }) => logits))) };
  });
  const sources = [...taught.flatMap((each) => (each ? [unit(each.direction)] : [])), ...data.backdrops];
  const singled = examples.filter(({ isLesson, label }) => isLesson || label < 0);

  return (window) => {
    const [description, embedding] = [descriptionOf(window, data), embeddingOf(window, data)];
    const shares = softmax(weights.map((row) => dot(embedding, row) + row[embedding.length]));
    let likeness = taught.map((each) => (each ? dot(description, each.direction) : 0));
    let scores = likeness.map((value, index) => value * Math.sqrt(shares[index]));
    let known = builtIn(window.logits);
    // One lesson among many examples hardly moves a mean, and must count all the same.
    const near = singled.map(({ own }) => dot(description, own));
    const label = singled[indexOfLargest(near)]?.label;
    const rivals = likeness.filter((_, index) => index !== label);
    if (largest(near) >= Math.max(parameters.sameSound, ...rivals)) {
      likeness = scores = indices(classes).map((index) => (index === label ? largest(near) : 0));
      known = none();
    }
    const own = scores.map((score, index) =>
      taught[index] ? 1 / (1 + Math.exp(parameters.steepness * (parameters.threshold - score))) : 0,
    );
    const winner = largest(own) >= SILENCING ? taught[indexOfLargest(own)] : undefined;
    const confidences = own.map((confidence, index) => {
      const givesWay = winner && winner !== taught[index] && winner.evoked[index] >= parameters.evoked;
      return givesWay ? confidence : Math.max(confidence, known[index]);
    });
    const explained = explainedBy(sources, description);
    return { likeness, scores, background: shares[classes], explained, confidences };
  };
}
