// Joins two opinions of a sound: the network's, which heard how it began, and that of the recipe's classifier,
// which heard all of it. The constants were fitted on mixes of clips and backgrounds that neither had been trained on.

import { sum } from '../dsp/statistics.js';
import { FIRST_CLASS } from '../find/onset/network/layers.js';
import { sigmoid } from '../find/onset/network/loss.js';
import type { Classification } from '../model/classification.js';

/** The classifier hears overlapping sounds as one, so there it counts for less. */
const OVERLAPPED_WEIGHT = 0.25;
/** Whatever else is in a segment makes its sound seem stranger than it is. */
const NOVELTY_SHARE = { overlapped: 0.25, background: 0.75, none: 1 };
/** The least that the classifier's probability for a class counts as. */
const DOUBT = 0.003;
/** Log-odds of a right name: a constant, and factors on the onset's log-odds, the best class's log share and the novelty. */
const ODDS = { base: 1.25, onset: 0.95, share: 3, novelty: -1.6 };
/** What the log-odds gain if the classifier knows the sound well, and heard nothing but it. */
const SOLITARY = { odds: 1.3, confidence: 0.8, novelty: 0.4 };
/** What the novelty is taken to be until the classifier has heard the sound. */
const UNHEARD_NOVELTY = 0.6;

/** `confidence` is the probability that a sound of the class `best` began. `label` is left to the caller. */
export type Opinion = Omit<Classification, 'label'>;

export interface SecondOpinion {
  classification: Classification;
  company: keyof typeof NOVELTY_SHARE;
}

export function opinionOf(belief: Float32Array, labels: readonly string[], second?: SecondOpinion): Opinion {
  const weight = second?.company === 'overlapped' ? OVERLAPPED_WEIGHT : 1;
  const heard = new Map(second?.classification.ranking.map(({ label, confidence }) => [label, confidence]));
  const votes = labels.map(
    (label, index) => belief[FIRST_CLASS + index] * ((heard.get(label) ?? 1) + DOUBT) ** weight,
  );
  const total = sum(votes);
  const ranking = labels
    .map((label, index) => ({ label, confidence: votes[index] / total }))
    .sort((a, b) => b.confidence - a.confidence);
  const began = sum(belief.subarray(FIRST_CLASS));
  const novelty = second ? NOVELTY_SHARE[second.company] * second.classification.novelty : 0;
  const isSolitary =
    second?.company === 'none' &&
    novelty < SOLITARY.novelty &&
    (heard.get(ranking[0].label) ?? 0) > SOLITARY.confidence;
  const odds =
    (isSolitary ? SOLITARY.odds : 0) +
    ODDS.base +
    ODDS.onset * Math.log((began + 0.01) / (1.01 - began)) +
    ODDS.share * Math.log(ranking[0].confidence) +
    ODDS.novelty * (second ? Math.min(2, novelty) : UNHEARD_NOVELTY);
  return { best: ranking[0].label, confidence: sigmoid(odds), novelty, ranking };
}
