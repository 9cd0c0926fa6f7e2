// Joins two opinions of a sound: the network's, which heard how it began, and that of the recipe's classifier,
// which heard all of it.

import type { OnsetEvidence } from '../find/onset/evidence.js';
import { sigmoid } from '../find/onset/network/loss.js';
import { type Belief, type Opinion, oddsOf, rankingOf } from '../find/onset/opinion.js';
import type { RoomParameters } from '../find/onset/parameters.js';
import type { Classification } from '../name/classification.js';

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
