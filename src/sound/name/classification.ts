import { indexOfLargest, indices, softmax } from '../dsp/statistics.js';
import type { Calibration } from './calibration.js';
import type { Verdict } from './classifier.js';

/** The label of a sound that is like nothing in training. */
export const UNKNOWN = 'unknown';

/** What a model makes of one sound. */
export interface Classification {
  /** `best`, or `unknown` if the sound is like nothing in training. */
  label: string;
  /** The likeliest known class. It is `unknown` only for a model without classes. */
  best: string;
  /** From 0 to 1: the probability that `best` is right, if the sound is of a known class at all. */
  confidence: number;
  /** 0 for a sound as familiar as a typical known one, or more so; above 1 the label is `unknown`. */
  novelty: number;
  /** Every class, likeliest first. The confidences sum to 1. */
  ranking: { label: string; confidence: number }[];
  /** From a robot or room model: the name of another sound that is heard within this one's audio. */
  overlaps?: string;
}

export const NOTHING_KNOWN: Classification = {
  label: UNKNOWN,
  best: UNKNOWN,
  confidence: 0,
  novelty: 2,
  ranking: [],
};

/** `places` has the index of each label's score. A sound whose highest score has no label is unknown. */
export function classificationOf(
  { scores, familiarity }: Verdict,
  labels: readonly string[],
  { sharpness, familiar }: Calibration,
  places = indices(labels.length),
): Classification {
  const ranking = softmax(
    places.map((place) => scores[place]),
    sharpness,
  )
    .map((confidence, index) => ({ label: labels[index], confidence }))
    .sort((a, b) => b.confidence - a.confidence);
  const [{ label: best, confidence }] = ranking;
  const strangeness = familiar
    ? Math.max(0, familiar.typical - familiarity) / Math.max(1e-6, familiar.typical - familiar.least)
    : 0;
  const novelty = places.includes(indexOfLargest(scores))
    ? strangeness
    : Math.max(strangeness, NOTHING_KNOWN.novelty);
  return { label: novelty > 1 ? UNKNOWN : best, best, confidence, novelty, ranking };
}
