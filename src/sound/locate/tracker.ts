// Joins observations into sources that keep their ids.
import { apart, type Bearing, directionAt } from './geometry.js';
import type { Observation } from './observation.js';
import { RESOLUTION } from './search.js';
import { Trail } from './trail.js';

/** Something that sounds, or has sounded a moment ago. */
export interface TrackedSource extends Bearing {
  /** From 1. A locator gives none twice. */
  id: number;
  /** False while it pauses. */
  active: boolean;
  /** Seconds: when it was first heard. */
  onset: number;
  /** Seconds: when it was last heard. */
  offset: number;
}

interface Track {
  /** None until there is evidence enough. */
  id?: number;
  trail: Trail;
  onset: number;
  offset: number;
  /** Evidence gathered towards an id. */
  credit: number;
}

export const MAX_ACTIVE = 3;
const MAX_TRACKS = 12;
/** Seconds after its last sound for which a source counts as active, and a doubtful one is remembered. */
const ACTIVE_SECONDS = 0.35;
const DOUBT_SECONDS = 1.5;
/** Seconds for which a silent source may have moved on as it did. */
const MAX_COASTING = 3;
/** Degrees a second by which a silent source may have strayed, and the most in all. */
const STRAYING = 5;
const MAX_STRAYING = 10;
/** The evidence that makes the strongest observation a source at once: after quiet, and beside another source. */
const CLEAR_EVIDENCE = 20;
const RIVALLED_EVIDENCE = 50;
/** Any other must gather this much, beyond the share of the strongest that a wall's echo may have. */
const CREDIT = 70;
const ECHO_SHARE = 0.05;
/** A less certain observation makes a source only if it is loud and alone, as a beep is. */
export const MIN_CERTAINTY = 0.6;
/** Below this, a faint observation is a few chance peaks of the background. */
const CHANCE_CERTAINTY = 0.25;

/** Degrees from an observation to the nearest place where the source may be by now. */
function distance({ trail, offset }: Track, { azimuth, time }: Observation): number {
  const last = trail.azimuthAt(Math.min(time, offset));
  const pause = Math.max(0, time - offset);
  const moved = trail.speed * Math.min(pause, MAX_COASTING);
  const beside = Math.max(0, apart(azimuth, last + moved / 2) - Math.abs(moved) / 2);
  return beside - Math.min(MAX_STRAYING, STRAYING * pause);
}

const doubt = ({ id }: Track): number => (id === undefined ? 1 : 0);

export class Tracker {
  readonly #hold: number;
  #tracks: Track[] = [];
  #strongest: Trail | undefined;
  #lastId = 0;

  /** A source is forgotten after `hold` seconds of silence. */
  constructor(hold: number) {
    this.#hold = hold;
  }

  /** Takes what has newly sounded in the latest stretch, and whether anything in it is loud. */
  see(all: readonly Observation[], loud: boolean): void {
    const observations = all.filter(
      ({ certainty }, rank) => certainty >= CHANCE_CERTAINTY || (loud && rank === 0),
    );
    const matches = this.#match(observations);
    const strongest = Math.max(...observations.map(({ evidence }) => evidence));
    for (const observation of observations) {
      const track = this.#extend(matches.get(observation), observation);
      if (!track || track.id !== undefined) continue;
      const { evidence, independence, certainty, first } = observation;
      const rivalled = this.#tracks.some(
        ({ id, offset }) => id !== undefined && offset > first - ACTIVE_SECONDS,
      );
      if (certainty < MIN_CERTAINTY && (!loud || rivalled || evidence < strongest)) continue;
      track.credit += Math.max(0, evidence * independence - ECHO_SHARE * strongest);
      const isClear = evidence === strongest && evidence >= (rivalled ? RIVALLED_EVIDENCE : CLEAR_EVIDENCE);
      if (isClear || track.credit >= CREDIT) track.id = ++this.#lastId;
    }
  }

  /**
   * Takes the strongest sound of the latest stretch, which may be steady. It keeps a source active until it
   * has become the background. It is a source by itself only if it moves, as no fan does.
   */
  seeStrongest(observation: Observation | undefined, loud: boolean): void {
    if (!observation) {
      this.#strongest = undefined;
      return;
    }
    if (
      this.#strongest &&
      apart(this.#strongest.azimuthAt(observation.time), observation.azimuth) < RESOLUTION
    )
      this.#strongest.add(observation);
    else this.#strongest = new Trail(observation);
    const { isMoving, first } = this.#strongest;
    const track = this.#match([observation]).get(observation);
    if (isMoving) this.accept(observation, track ?? this.#match([first]).get(first), first.first);
    else if (track?.id !== undefined && loud) {
      const since = observation.time - track.offset;
      if (since > -0.1 && since < ACTIVE_SECONDS) this.#extend(track, observation);
    }
  }

  /** Takes an observation that needs no more evidence to be a source. */
  accept(
    observation: Observation,
    match = this.#match([observation]).get(observation),
    onset = observation.first,
  ): void {
    const track = this.#extend(match, observation);
    if (!track || track.id !== undefined) return;
    track.id = ++this.#lastId;
    track.onset = Math.min(track.onset, onset);
  }

  /** Forgets what has been silent for too long, and lists the rest, oldest first. */
  sourcesAt(now: number): TrackedSource[] {
    this.#tracks = this.#tracks.filter(
      ({ id, offset }) =>
        now - offset <= (id === undefined ? DOUBT_SECONDS : Math.max(ACTIVE_SECONDS, this.#hold)),
    );
    const latest = this.#tracks.filter(({ id }) => id !== undefined).sort((a, b) => b.offset - a.offset);
    return latest
      .map(({ id = 0, trail, onset, offset }, rank): TrackedSource => {
        const { elevation, confidence } = trail;
        const active = rank < MAX_ACTIVE && now - offset <= ACTIVE_SECONDS;
        return { id, ...directionAt(trail.azimuthAt(offset), elevation), confidence, active, onset, offset };
      })
      .sort((a, b) => a.id - b.id);
  }

  /** Forgets all sources. Their ids are not used again. */
  clear(): void {
    this.#tracks = [];
    this.#strongest = undefined;
  }

  /** The closest pairs first, and sources before doubtful ones. */
  #match(observations: readonly Observation[]): Map<Observation, Track> {
    const pairs = observations
      .flatMap((observation) =>
        this.#tracks.map((track) => ({ observation, track, gap: distance(track, observation) })),
      )
      .filter(({ gap }) => gap < RESOLUTION)
      .sort((a, b) => doubt(a.track) - doubt(b.track) || a.gap - b.gap);
    const matches = new Map<Observation, Track>();
    for (const { observation, track } of pairs) {
      if (!matches.has(observation) && ![...matches.values()].includes(track))
        matches.set(observation, track);
    }
    return matches;
  }

  /** Without a match it begins a track, unless one is there already and has taken another observation. */
  #extend(match: Track | undefined, observation: Observation): Track | undefined {
    if (match) {
      match.trail.add(observation);
      match.offset = Math.max(match.offset, observation.last);
      return match;
    }
    if (this.#tracks.some((track) => distance(track, observation) < RESOLUTION)) return undefined;
    if (this.#tracks.length === MAX_TRACKS) {
      const [stalest] = this.#tracks.toSorted((a, b) => doubt(b) - doubt(a) || a.offset - b.offset);
      this.#tracks = this.#tracks.filter((track) => track !== stalest);
    }
    const track = {
      trail: new Trail(observation),
      onset: observation.first,
      offset: observation.last,
      credit: 0,
    };
    this.#tracks.push(track);
    return track;
  }
}
