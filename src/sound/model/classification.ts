import { softmax } from '../dsp/statistics.js';
import type { Calibration } from '../name/calibration.js';
import type { Verdict } from '../name/classifier.js';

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
  /** @internal Of an early name, as in `Finding`. */
  endDelay?: number;
  /** From a robot model: the name of another sound that is heard within this one's audio. */
  overlaps?: string;
}

export const NOTHING_KNOWN: Classification = {
  label: UNKNOWN,
  best: UNKNOWN,
  confidence: 0,
  novelty: 2,
  ranking: [],
};

export function classificationOf(
  { scores, familiarity }: Verdict,
  labels: readonly string[],
  { sharpness, familiar }: Calibration,
): Classification {
  const ranking = softmax(scores, sharpness)
    .map((confidence, index) => ({ label: labels[index], confidence }))
    .sort((a, b) => b.confidence - a.confidence);
  const [{ label: best, confidence }] = ranking;
  const novelty = familiar
    ? Math.max(0, familiar.typical - familiarity) / Math.max(1e-6, familiar.typical - familiar.least)
    : 0;
  return { label: novelty > 1 ? UNKNOWN : best, best, confidence, novelty, ranking };
}
