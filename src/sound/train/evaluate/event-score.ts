import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { labelKey } from '../../labels.js';
import type { Annotation } from '../dataset/annotations/annotations.js';

export { type Annotation, readAnnotations } from '../dataset/annotations/annotations.js';

/** How well estimated events agree with true ones, the reference. */
export interface EventScore {
  /** From 0 to 1. A share of no events at all is 1, since none of them is wrong. */
  f1: number;
  /** The share of estimates that match a reference event. */
  precision: number;
  /** The share of reference events that have an estimate. */
  recall: number;
  /** Pairs of a reference event and an estimate. */
  matched: number;
  /** Reference events without an estimate. */
  missed: number;
  /** Estimates without a reference event. */
  extra: number;
}

export interface EventScores {
  /** By onset alone. */
  detection: EventScore;
  /** By onset and label, whatever its letter case and spaces. */
  labelled: EventScore;
}

/** Seconds by which two onsets may differ. */
export const TOLERANCE = 0.2;

type ScoredEvent = Pick<Annotation, 'onset' | 'label'>;

/** Keeps a difference of exactly the tolerance inside it, whatever the rounding. In seconds. */
const ROUNDING = 1e-6;

const sortedOnsets = (events: readonly ScoredEvent[]): Float64Array =>
  Float64Array.from(events, (event) => event.onset).sort();

/** All windows are equally wide, so pairing the earliest events that fit gives a largest matching. */
function countMatches(
  reference: readonly ScoredEvent[],
  estimate: readonly ScoredEvent[],
  tolerance: number,
): number {
  const [wanted, found] = [sortedOnsets(reference), sortedOnsets(estimate)];
  let matched = 0;
  for (let w = 0, f = 0; w < wanted.length && f < found.length; ) {
    const lateness = found[f] - wanted[w];
    const fits = Math.abs(lateness) <= tolerance + ROUNDING;
    if (fits) matched++;
    if (fits || lateness > 0) w++;
    if (fits || lateness < 0) f++;
  }
  return matched;
}

const byLabel = (events: readonly ScoredEvent[]): Map<string | undefined, ScoredEvent[]> =>
  groupBy(events, ({ label }) => label && labelKey(label));

function toScore(matched: number, references: number, estimates: number): EventScore {
  const share = (part: number, whole: number): number => (whole === 0 ? 1 : part / whole);
  return {
    f1: share(2 * matched, references + estimates),
    precision: share(matched, estimates),
    recall: share(matched, references),
    matched,
    missed: references - matched,
    extra: estimates - matched,
  };
}

/** Pairs as many events as possible, one to one, whose onsets agree. Offsets are not compared. */
export function scoreEvents(
  reference: readonly ScoredEvent[],
  estimate: readonly ScoredEvent[],
  { tolerance = TOLERANCE } = {},
): EventScores {
  if (!(tolerance >= 0)) throw new InputError(`The tolerance is ${tolerance}. Give seconds, at least 0.`);
  if (![...reference, ...estimate].every((event) => Number.isFinite(event.onset))) {
    throw new InputError('An event has no onset. Give each one a number of seconds.');
  }
  const estimates = byLabel(estimate);
  let labelled = 0;
  for (const [label, events] of byLabel(reference)) {
    labelled += countMatches(events, estimates.get(label) ?? [], tolerance);
  }
  return {
    detection: toScore(countMatches(reference, estimate, tolerance), reference.length, estimate.length),
    labelled: toScore(labelled, reference.length, estimate.length),
  };
}
