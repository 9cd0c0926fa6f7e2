// What the onset network's belief says of a sound's class.
import { sum } from '../../dsp/statistics.js';
import type { OnsetEvidence } from './evidence.js';
import { FIRST_CLASS } from './network/layers.js';
import { sigmoid } from './network/loss.js';
import type { RoomParameters } from './parameters.js';

/** `confidence` is the probability that a sound of the class `best` began. */
export interface Opinion {
  best: string;
  confidence: number;
  novelty: number;
  ranking: { label: string; confidence: number }[];
}

export type Belief = Pick<OnsetEvidence, 'belief' | 'labels'>;

export function rankingOf(
  { belief, labels }: Belief,
  factorOf: (label: string) => number,
): Opinion['ranking'] {
  const votes = labels.map((label, index) => belief[FIRST_CLASS + index] * factorOf(label));
  const total = sum(votes);
  return labels
    .map((label, index) => ({ label, confidence: votes[index] / total }))
    .sort((a, b) => b.confidence - a.confidence);
}

export function oddsOf(
  { belief }: Belief,
  share: number,
  novelty: number,
  parameters: RoomParameters,
): number {
  const { baseOdds, onsetOdds, shareOdds, noveltyOdds } = parameters;
  const began = sum(belief.subarray(FIRST_CLASS));
  return (
    baseOdds +
    onsetOdds * Math.log((began + 0.01) / (1.01 - began)) +
    shareOdds * Math.log(share) +
    noveltyOdds * Math.min(2, novelty)
  );
}

/** The network's alone. */
export function firstOpinion(evidence: Belief, parameters: RoomParameters): Opinion {
  const ranking = rankingOf(evidence, () => 1);
  const odds = oddsOf(evidence, ranking[0].confidence, parameters.unheardNovelty, parameters);
  return { best: ranking[0].label, confidence: sigmoid(odds), novelty: 0, ranking };
}
