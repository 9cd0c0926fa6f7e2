// Joins two opinions of a sound: the network's, which heard how it began, and that of the recipe's classifier,
// which heard all of it.

import { sum } from '../dsp/statistics.js';
import type { OnsetEvidence } from '../find/onset/evidence.js';
import { FIRST_CLASS } from '../find/onset/network/layers.js';
import { sigmoid } from '../find/onset/network/loss.js';
import type { RoomParameters } from '../find/onset/parameters.js';
import type { Classification } from '../model/classification.js';

/** `confidence` is the probability that a sound of the class `best` began. `label` is left to the caller. */
export type Opinion = Omit<Classification, 'label'>;

type Belief = Pick<OnsetEvidence, 'belief' | 'labels'>;

function rankingOf({ belief, labels }: Belief, factorOf: (label: string) => number): Opinion['ranking'] {
  const votes = labels.map((label, index) => belief[FIRST_CLASS + index] * factorOf(label));
  const total = sum(votes);
  return labels
    .map((label, index) => ({ label, confidence: votes[index] / total }))
    .sort((a, b) => b.confidence - a.confidence);
}

function oddsOf({ belief }: Belief, share: number, novelty: number, parameters: RoomParameters): number {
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

export function joinedOpinion(
  evidence: Belief & Pick<OnsetEvidence, 'rival' | 'isolated'>,
  second: Pick<Classification, 'ranking' | 'novelty'>,
  parameters: RoomParameters,
): Opinion {
  const { isolated, rival } = evidence;
  const overlapped = rival > parameters.likelyOnset;
  const weight = overlapped ? parameters.overlappedWeight : 1;
  const heard = new Map(second.ranking.map(({ label, confidence }) => [label, confidence]));
  const ranking = rankingOf(evidence, (label) => ((heard.get(label) ?? 1) + parameters.doubt) ** weight);
  const [{ label: best, confidence: share }] = ranking;
  const ownShare = overlapped ? parameters.overlappedNovelty : isolated ? 1 : parameters.backgroundNovelty;
  const novelty = ownShare * second.novelty;
  const isKnownWell =
    isolated &&
    novelty < parameters.isolatedNovelty &&
    (heard.get(best) ?? 0) > parameters.isolatedConfidence;
  const odds = oddsOf(evidence, share, novelty, parameters) + (isKnownWell ? parameters.isolatedOdds : 0);
  return { best, confidence: sigmoid(odds), novelty, ranking };
}
