// The one decision on a sound that the onset network found: a logistic regression on what that network believes, and
// on what the windows over the sound are like. "npm run bench -- robot-odds" fits it.
import { indexOfLargest, largest, mean, sum } from '../dsp/statistics.js';
import type { OnsetEvidence } from '../find/onset/evidence.js';
import { FIRST_CLASS } from '../find/onset/network/layers.js';
import { sigmoid } from '../find/onset/network/loss.js';
import type { Likeness } from '../name/likeness/judge.js';

/** A model stores its own, so that later tuning cannot change its answers. */
export const ONSET_ODDS = {
  /** How much the windows' scores count in choosing the class: for a sound alone, and one that others overlap. */
  vote: 8.7,
  overlappedVote: 5,
  /** The share of the network's belief that any class has. */
  doubt: 0.01,
  /** The network is believed in full on a class of this many clips. Log-odds that are lost by each e-fold less. */
  ampleClips: 10,
  scarcity: 5,
  /** Log-odds that an early name gains, since its one window holds little of the sound. */
  early: 2,
  /** The log-odds of a right name, for each of the `Clues`. */
  weights: {
    constant: -5.22,
    onset: 0.79,
    share: 2.38,
    believed: 0.75,
    duration: 0.3,
    rise: -5.76,
    emerged: 2.83,
    score: 3.3,
    behind: 2.16,
    background: -5.76,
    explained: 6.19,
  },
};

export type OnsetOdds = typeof ONSET_ODDS;
export type Clues = OnsetOdds['weights'];

export interface OnsetCase {
  evidence: OnsetEvidence;
  seconds: number;
  isEarly: boolean;
  /** The model's classes, and how many clips each was taught by. */
  labels: readonly string[];
  clips: readonly number[];
  /** At least one. */
  windows: Likeness[];
}

export interface OnsetVerdict {
  label: string;
  confidence: number;
  /** Of every class. */
  confidences: Record<string, number>;
  clues: Clues;
}

const LIKELY_RIVAL = 0.5;
/** Decibels over the background: a sound has emerged from it, and it no longer masks anything. */
const [EMERGED, FULL_RISE] = [12, 40];

export function onsetVerdict(
  { evidence, seconds, labels, clips, windows, isEarly }: OnsetCase,
  odds: OnsetOdds,
): OnsetVerdict {
  const overlapped = evidence.rival > LIKELY_RIVAL;
  const places = labels.map((label) => evidence.labels.indexOf(label));
  const beliefs = places.map((place) => (place < 0 ? 0 : evidence.belief[FIRST_CLASS + place]));
  const began = sum(beliefs);
  const scores = labels.map((_, index) => largest(windows.map((window) => window.scores[index])));
  // The network may have meant a class that it has not learnt yet.
  const beliefOf = (index: number): number =>
    places[index] < 0 && !overlapped && clips[index] > 0 ? largest(beliefs) : beliefs[index];
  const vote = overlapped ? odds.overlappedVote : odds.vote;
  const votes = scores.map(
    (score, index) => (beliefOf(index) + odds.doubt * began + 1e-12) * Math.exp(vote * score),
  );
  const best = indexOfLargest(votes);
  const riseUpTo = (full: number): number => Math.max(0, Math.min(1, evidence.rise / full));
  // A sound that stands clear of its background must be the more like its class. One that is behind another is masked.
  const clues: Clues = {
    constant: 1,
    onset: Math.log((began + 0.01) / (1.01 - began)),
    share: Math.log(votes[best] / sum(votes)),
    believed: Math.log(beliefOf(best) / (began + 1e-12) + odds.doubt),
    duration: Math.log(Math.min(seconds, 6) + 0.1),
    rise: riseUpTo(FULL_RISE),
    emerged: riseUpTo(EMERGED),
    score: scores[best],
    behind: largest(scores) - scores[best],
    background: mean(windows.map(({ background }) => background)),
    explained: mean(windows.map(({ explained }) => explained)),
  };
  const logOdds =
    sum(Object.entries(clues).map(([name, value]) => value * odds.weights[name as keyof Clues])) +
    odds.scarcity * Math.log(Math.min(1, clips[best] / odds.ampleClips)) +
    (isEarly ? odds.early : 0);
  // No likeness at all means that a lesson has claimed the sound.
  const confidence = windows.some(({ likeness }) => likeness[best] !== 0) ? sigmoid(logOdds) : 0;
  const confidences = labels.map((label, index) => [label, (confidence * votes[index]) / votes[best]]);
  return { label: labels[best], confidence, confidences: Object.fromEntries(confidences), clues };
}
