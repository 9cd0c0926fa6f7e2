// Joins sightings into sources that keep their ids.
import { apart, type Bearing, directionAt } from './geometry.js';
import { RESOLUTION } from './search.js';
import type { Sighting } from './sighting.js';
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
/** The evidence that makes the strongest sighting a source at once: after quiet, and beside another source. */
const CLEAR_EVIDENCE = 20;
const RIVALLED_EVIDENCE = 50;
/** Any other must gather this much, beyond the share of the strongest that a wall's echo may have. */
const CREDIT = 70;
const ECHO_SHARE = 0.05;
/** A less certain sighting makes a source only if it is loud and alone, as a beep is. */
export const MIN_CERTAINTY = 0.6;
/** Below this, a faint sighting is a few chance peaks of the background. */
const CHANCE_CERTAINTY = 0.25;

/** Degrees from a sighting to the nearest place where the source may be by now. */
function distance({ trail, offset }: Track, { azimuth, time }: Sighting): number {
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
  see(all: readonly Sighting[], loud: boolean): void {
    const sightings = all.filter(
      ({ certainty }, rank) => certainty >= CHANCE_CERTAINTY || (loud && rank === 0),
    );
    const matches = this.#match(sightings);
    const strongest = Math.max(...sightings.map(({ evidence }) => evidence));
    for (const sighting of sightings) {
      const track = this.#extend(matches.get(sighting), sighting);
      if (!track || track.id !== undefined) continue;
      const { evidence, independence, certainty, first } = sighting;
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
  seeStrongest(sighting: Sighting | undefined, loud: boolean): void {
    if (!sighting) {
      this.#strongest = undefined;
      return;
    }
    if (this.#strongest && apart(this.#strongest.azimuthAt(sighting.time), sighting.azimuth) < RESOLUTION)
      this.#strongest.add(sighting);
    else this.#strongest = new Trail(sighting);
    const { isMoving, first } = this.#strongest;
    const track = this.#match([sighting]).get(sighting);
    if (isMoving) this.accept(sighting, track ?? this.#match([first]).get(first), first.first);
    else if (track?.id !== undefined && loud) {
      const since = sighting.time - track.offset;
      if (since > -0.1 && since < ACTIVE_SECONDS) this.#extend(track, sighting);
    }
  }

  /** Takes a sighting that needs no more evidence to be a source. */
  accept(sighting: Sighting, match = this.#match([sighting]).get(sighting), onset = sighting.first): void {
    const track = this.#extend(match, sighting);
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
  #match(sightings: readonly Sighting[]): Map<Sighting, Track> {
    const pairs = sightings
      .flatMap((sighting) =>
        this.#tracks.map((track) => ({ sighting, track, gap: distance(track, sighting) })),
      )
      .filter(({ gap }) => gap < RESOLUTION)
      .sort((a, b) => doubt(a.track) - doubt(b.track) || a.gap - b.gap);
    const matches = new Map<Sighting, Track>();
    for (const { sighting, track } of pairs) {
      if (!matches.has(sighting) && ![...matches.values()].includes(track)) matches.set(sighting, track);
    }
    return matches;
  }

  /** Without a match it begins a track, unless one is there already and has taken another sighting. */
  #extend(match: Track | undefined, sighting: Sighting): Track | undefined {
    if (match) {
      match.trail.add(sighting);
      match.offset = Math.max(match.offset, sighting.last);
      return match;
    }
    if (this.#tracks.some((track) => distance(track, sighting) < RESOLUTION)) return undefined;
    if (this.#tracks.length === MAX_TRACKS) {
      const [stalest] = this.#tracks.toSorted((a, b) => doubt(b) - doubt(a) || a.offset - b.offset);
      this.#tracks = this.#tracks.filter((track) => track !== stalest);
    }
    const track = { trail: new Trail(sighting), onset: sighting.first, offset: sighting.last, credit: 0 };
    this.#tracks.push(track);
    return track;
  }
}
