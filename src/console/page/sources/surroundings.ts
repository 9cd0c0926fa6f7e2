import type { SoundEvent, SoundSources } from '../../../browser.js';
import { apart, type Bearing, wrapped } from '../../../sound/locate/geometry.js';
import { fromWire } from '../../../sound/locate/sound-direction.js';

/** A source that a locator follows. Times are capture times, in microseconds since the Unix epoch. */
export interface Source extends Bearing {
  readonly id: number;
  readonly active: boolean;
  /** Where it has been since its last pause. */
  readonly path: readonly { time: number; azimuth: number }[];
  /** That of the last sound that was heard since then. */
  readonly name: string | undefined;
  /** The sound came from its direction. Otherwise it was only heard at the same time. */
  readonly sure: boolean;
}

/** A named sound that came with a direction. */
export interface PlacedSound extends Bearing {
  readonly id: string;
  readonly name: string;
  /** Its onset, in microseconds since the Unix epoch. */
  readonly time: number;
  /** Milliseconds on the page's clock. */
  readonly arrival: number;
}

/** A sound that may name sources. */
interface Span {
  readonly id: string;
  readonly name: string;
  readonly azimuth: number | undefined;
  readonly from: number;
  /** Infinity while it goes on. */
  readonly to: number;
}

/** What is needed of the event that brought a sound. */
interface Origin {
  readonly eventId: string;
  readonly createTime: number;
  readonly causes: readonly { eventId: string }[];
}

const MAX_SOURCES = 12;
const MAX_SOUNDS = 50;
const MAX_SPANS = 16;
const MAX_NAME_LENGTH = 200;
/** A minute of a locator's updates. */
const PATH_POINTS = 1000;
/** Degrees within which a source must have come to a sound to be its source. */
const NEAR = 20;
/** Microseconds: by how much a locator may see a sound later than it was, and the silence that is a pause. */
const LAG = 300_000;
const PAUSE = 1_000_000;
/** Microseconds after which a sound whose end never came, as when the recognizer was killed, names nothing more. */
const LONGEST_SOUND = 120_000_000;
/** Milliseconds for which a sound stays in the picture, and after which a silent locator's sources go. */
export const SOUND_MS = 8000;
const STALE_MS = 2000;

/** How near the source came to the sound's direction. Infinity if they did not sound together. */
function gapBetween({ path }: Source, { azimuth, from, to }: Span): number {
  const end = Math.min(to + LAG, from + LONGEST_SOUND);
  const during = path.filter(({ time }) => time >= from && time <= end);
  const gapAt = (point: { azimuth: number }): number =>
    azimuth === undefined ? 180 : apart(point.azimuth, azimuth);
  return Math.min(...during.map(gapAt));
}

/** Sounds that overlap are one event with one direction, so the other sources get its name as a guess. */
function named(sources: readonly Source[], span: Span): Source[] {
  const gaps = sources.map((source) => gapBetween(source, span));
  const least = Math.min(NEAR, ...gaps);
  return sources.map((source, index) => {
    const sure = gaps[index] === least;
    const isGuess = gaps[index] < Infinity && !source.sure && span.name !== 'unknown';
    return sure || isGuess ? { ...source, name: span.name, sure } : source;
  });
}

/** What has been heard around one array. */
export class Surroundings {
  sources: Source[] = [];
  /** Newest first. */
  sounds: PlacedSound[] = [];
  /** Oldest first. */
  #spans: Span[] = [];
  #updated = 0;

  update({ sources }: SoundSources, time: number, now: number): void {
    this.#updated = now;
    const known = new Map(this.sources.map((source) => [source.id, source]));
    const moved = sources.slice(0, MAX_SOURCES).flatMap(({ info: { id }, direction, confidence, active }) => {
      const bearing = fromWire({ direction, directionConfidence: confidence });
      if (!bearing) return [];
      const last = known.get(id);
      const beginsAnew = !last || (active && !last.active && time - (last.path.at(-1)?.time ?? 0) > PAUSE);
      const { name, sure, path } = beginsAnew ? { name: undefined, sure: false, path: [] } : last;
      const longer = active ? [...path.slice(-PATH_POINTS), { time, azimuth: bearing.azimuth }] : path;
      return { ...bearing, id, active, name, sure, path: longer };
    });
    this.sources = this.#spans.filter(({ to }) => time <= to + LAG).reduce(named, moved);
  }

  /** Takes a sound that has ended, or an early name, which holds until an event names it as its cause. */
  add(
    sound: SoundEvent,
    { eventId: id, createTime: time, causes }: Origin,
    now: number,
    early = false,
  ): void {
    const bearing = fromWire(sound);
    const name = sound.name.slice(0, MAX_NAME_LENGTH);
    const isReplaced = (other: { id: string }): boolean =>
      other.id === id || causes.some(({ eventId }) => eventId === other.id);
    const to = early ? Infinity : time + 1e6 * (sound.duration || 1);
    const span = { id, name, azimuth: bearing?.azimuth, from: time, to };
    this.#spans = [...this.#spans.filter((other) => !isReplaced(other)).slice(-MAX_SPANS), span];
    this.sources = named(this.sources, span);
    if (!bearing) return;
    const others = this.sounds.filter((other) => !isReplaced(other)).slice(0, MAX_SOUNDS - 1);
    this.sounds = [
      { ...bearing, azimuth: wrapped(bearing.azimuth), id, name, time, arrival: now },
      ...others,
    ];
  }

  /** Drops the sources of a locator that has stopped. */
  expire(now: number): void {
    if (now - this.#updated > STALE_MS) this.sources = [];
  }
}
