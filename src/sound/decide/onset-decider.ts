import type { LeastConfidence } from '../find/finder.js';
import type { Room } from '../find/onset/data.js';
import type { ClipEvidence, OnsetEvidence } from '../find/onset/evidence.js';
import { firstOpinion, type Opinion } from '../find/onset/opinion.js';
import { difference } from '../find/onset/patterns.js';
import { strengthOf } from '../find/onset/tracker.js';
import { UNKNOWN } from '../name/classification.js';
import { type Case, type Decider, type Decision, plainDecider } from './decider.js';
import { Habituation } from './habituation.js';
import { joinedOpinion } from './opinion.js';

const decision = (label: string, opinion: Opinion, early: boolean): Decision => ({
  classification: { label, ...opinion },
  early,
});

/** Decides on what the onset network found. Another finder's candidates get the classifier's name. */
export function onsetDecider(
  { parameters, labels, falseAlarms }: Omit<Room, 'network' | 'pauses'>,
  leastConfidence: LeastConfidence,
): Decider {
  const habituation = new Habituation(parameters);
  /** A stream in which a sound was reported, or known for a false alarm, is no bare clip. */
  let hadFalseAlarm = false;

  // A finder in another process may be behind in its classes and its sensitivity.
  const isEnough = ({ best, confidence }: Opinion): boolean =>
    labels.includes(best) && confidence >= leastConfidence(best);

  /** Training teaches the network to pass over sounds like a false alarm. This stops those that begin just as it did. */
  function isFalseAlarm({ peakPattern }: OnsetEvidence | ClipEvidence): boolean {
    const found = falseAlarms.some(
      (marked) => difference(peakPattern, marked) < parameters.falseAlarmDifference,
    );
    hadFalseAlarm ||= found;
    return found;
  }

  function begun(evidence: OnsetEvidence): Decision[] {
    const opinion = firstOpinion(evidence, parameters);
    const isNamed = isEnough(opinion) && !habituation.isHabitual(evidence) && !isFalseAlarm(evidence);
    return isNamed ? [decision(opinion.best, opinion, true)] : [];
  }

  /** What is likely, or stands out alone, is reported even without a name: it may be taught next. */
  function isSomething({ belief, rival, prominence, rise }: OnsetEvidence): boolean {
    const strength = strengthOf(belief);
    const breaksSilence = prominence > parameters.prominence && rise > parameters.outOfSilence;
    return strength >= parameters.likelyOnset || (strength > rival && breaksSilence);
  }

  function ended(evidence: OnsetEvidence, { classify, announced }: Case): Decision[] {
    const opinion = joinedOpinion(evidence, classify(), parameters);
    const isBackground = habituation.judge(evidence, opinion) || isFalseAlarm(evidence);
    const isNamed = !isBackground && opinion.novelty <= 1 && isEnough(opinion);
    if (!isNamed && !announced && (isBackground || !isSomething(evidence))) return [];
    const overlaps = evidence.beside.find((label) => label !== opinion.best);
    const last = decision(
      isNamed ? opinion.best : UNKNOWN,
      { ...opinion, ...(overlaps && { overlaps }) },
      false,
    );
    return isNamed && !announced ? [{ ...last, early: true }, last] : [last];
  }

  function clip(evidence: ClipEvidence, { classify, isFirst }: Case): Decision[] {
    if (!isFirst || hadFalseAlarm || isFalseAlarm(evidence)) return [];
    const classification = classify();
    if (classification.novelty > parameters.clipNovelty || !isEnough(classification)) return [];
    return [true, false].map((early) => ({ classification, early }));
  }

  return (candidate) => {
    const evidence = candidate.finding?.evidence as OnsetEvidence | ClipEvidence | undefined;
    if (evidence?.kind === 'clip') return clip(evidence, candidate);
    if (evidence?.kind !== 'onset') return plainDecider(leastConfidence)(candidate);
    return candidate.finding?.ended ? ended(evidence, candidate) : begun(evidence);
  };
}
