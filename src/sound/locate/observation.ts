import { apart, type Direction, toRadians } from './geometry.js';
import type { ScoredCell, Scorer } from './scorer.js';
import { findSources, type Peak, RESOLUTION } from './search.js';

/** A source as one short stretch of audio shows it. Times are seconds. */
export interface Observation extends Direction {
  evidence: number;
  /** From 0 to 1: how well the azimuth is fixed, and that with all other doubts. */
  certainty: number;
  confidence: number;
  /** From 0 to 1: how much of it comes in frames of its own. An echo comes in those of its source. */
  independence: number;
  /** When its cells begin, where they are centred, and when they end. */
  first: number;
  time: number;
  last: number;
}

/** One more than is reported, since an echo or a masked source may take a place. */
const MOST_SOUGHT = 4;
/** Straight above an array there is no azimuth, and electrical noise in all channels seems to be there. */
const MAX_ELEVATION = 78;
/** The evidence at which it alone allows a confidence of a half. */
const FAIR_EVIDENCE = 15;
/** Stray cells, which must not move a source's beginning or end: a number, and a share of its own. */
const STRAYS = 2;
const STRAY_SHARE = 0.05;

function independenceOf(cells: readonly ScoredCell[], shares: Float64Array, rivals: readonly Peak[]): number {
  if (rivals.length === 0) return 1;
  let [alone, total] = [0, 0];
  for (let start = 0, end = 0; start < cells.length; start = end) {
    while (end < cells.length && cells[end].time === cells[start].time) end++;
    const inFrame = (values: Float64Array): number => {
      let sum = 0;
      for (let i = start; i < end; i++) sum += values[i];
      return sum;
    };
    const own = inFrame(shares);
    total += own;
    alone += Math.max(0, own - rivals.reduce((most, rival) => Math.max(most, inFrame(rival.shares)), 0));
  }
  return alone / total;
}

/** The cells are in order of time. */
export function observationOf(
  scorer: Scorer,
  cells: readonly ScoredCell[],
  peak: Peak,
  rivals: readonly Peak[] = [],
): Observation {
  const { azimuth, elevation, evidence, certainty, shares } = peak;
  let [total, moment] = [0, 0];
  for (let i = 0; i < cells.length; i++) {
    total += shares[i];
    moment += shares[i] * (cells[i].time - cells[0].time);
  }
  const strays = Math.min(total / 2, Math.max(STRAYS, STRAY_SHARE * total));
  let [first, last] = [0, cells.length - 1];
  for (let passed = shares[first]; passed < strays; passed += shares[first]) first++;
  for (let passed = shares[last]; passed < strays; passed += shares[last]) last--;
  // The higher a source, the more a small error turns its azimuth. Stray reflections also gather up there.
  const leverage = Math.sqrt(Math.cos(toRadians(elevation ?? 0)));
  const confidence =
    (leverage * certainty * evidence) / (evidence + FAIR_EVIDENCE) / (scorer.grid.isMirrored ? 2 : 1);
  return {
    azimuth,
    elevation,
    evidence,
    certainty,
    confidence,
    independence: independenceOf(cells, shares, rivals),
    first: cells[first].time,
    time: cells[0].time + moment / total,
    last: cells[last].time,
  };
}

/** The sources that have an azimuth of their own. The echo from a floor or ceiling has not. */
export function distinctSources(scorer: Scorer, cells: readonly ScoredCell[], most = MOST_SOUGHT): Peak[] {
  const distinct: Peak[] = [];
  for (const peak of findSources(scorer, cells, most)) {
    if (Math.abs(peak.elevation ?? 0) > MAX_ELEVATION) continue;
    if (distinct.every(({ azimuth }) => apart(azimuth, peak.azimuth) >= RESOLUTION)) distinct.push(peak);
  }
  return distinct;
}

/** The sources among cells that are in order of time. */
export function observationsIn(scorer: Scorer, cells: readonly ScoredCell[], most?: number): Observation[] {
  const sources = distinctSources(scorer, cells, most);
  return sources.map((peak, index) => observationOf(scorer, cells, peak, sources.toSpliced(index, 1)));
}
