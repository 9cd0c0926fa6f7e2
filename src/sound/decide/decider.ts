import type { Finding, LeastConfidence } from '../find/finder.js';
import { type Classification, UNKNOWN } from '../name/classification.js';

/** All that is known of one candidate. */
export interface Case {
  finding?: Finding;
  /** Whether it has had an early name. If so, its end must be reported. */
  announced: boolean;
  /** Whether no sound of its run has been reported to have ended. */
  isFirst: boolean;
  /** Describes and names its audio, which is the costly part. */
  classify(): Classification;
}

export interface Decision {
  classification: Classification;
  /** "It began", and not "it ended". */
  early: boolean;
}

/** The step that says what is reported of each candidate: nothing, or some names. One serves one run of one stream. */
export type Decider = (candidate: Case) => Decision[];

export const heldTo = (named: Classification, leastConfidence: LeastConfidence): Classification =>
  named.confidence < leastConfidence(named.best) ? { ...named, label: UNKNOWN } : named;

/** Reports every candidate that has ended, with the name that the classifier gives it. */
export const plainDecider =
  (leastConfidence: LeastConfidence): Decider =>
  ({ finding, classify }) =>
    finding?.ended === false ? [] : [{ classification: heldTo(classify(), leastConfidence), early: false }];
