import type { SoundEvent, SoundSources } from '../../../browser.js';
import { apart, type Bearing, wrapped } from '../../../sound/locate/geometry.js';
import { fromWire } from '../../../sound/locate/sound-direction.js';

/** A source that a locator follows. */
export interface Source extends Bearing {
  readonly id: number;
  readonly active: boolean;
  /** That of the last sound that came from it. */
  readonly name: string | undefined;
  /** Where it was while it sounded, by capture time in microseconds. */
  readonly path: readonly { time: number; azimuth: number }[];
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

const MAX_SOURCES = 12;
const MAX_SOUNDS = 50;
const MAX_NAME_LENGTH = 200;
/** A quarter of a minute of a locator's updates, which is longer than most sounds take to be named. */
const PATH_POINTS = 240;
/** How near a source's path must have come to a sound to take its name: in degrees, and in microseconds. */
const NEAR = 20;
const SOON = 1_000_000;
/** Milliseconds for which a sound stays in the picture, and after which a silent locator's sources go. */
export const SOUND_MS = 8000;
const STALE_MS = 2000;

/** What has been heard around one array. */
export class Surroundings {
  sources: Source[] = [];
  /** Newest first. */
  sounds: PlacedSound[] = [];
  #updated = 0;

  update({ sources }: SoundSources, time: number, now: number): void {
    this.#updated = now;
    const known = new Map(this.sources.map((source) => [source.id, source]));
    this.sources = sources
      .slice(0, MAX_SOURCES)
      .flatMap(({ info: { id }, direction, confidence, active }) => {
        const bearing = fromWire({ direction, directionConfidence: confidence });
        if (!bearing) return [];
        const { name, path = [] } = known.get(id) ?? {};
        const longer = active ? [...path.slice(-PATH_POINTS), { time, azimuth: bearing.azimuth }] : path;
        return { ...bearing, id, active, name, path: longer };
      });
  }

  /** The source that sounded from there at the time gets the sound's name. */
  add(sound: SoundEvent, id: string, time: number, now: number): void {
    const bearing = fromWire(sound);
    if (!bearing) return;
    const name = sound.name.slice(0, MAX_NAME_LENGTH);
    const others = this.sounds.filter((other) => other.id !== id).slice(0, MAX_SOUNDS - 1);
    this.sounds = [
      { ...bearing, azimuth: wrapped(bearing.azimuth), id, name, time, arrival: now },
      ...others,
    ];
    const gapTo = ({ path }: Source): number =>
      Math.min(
        NEAR,
        ...path
          .filter((point) => Math.abs(point.time - time) < SOON)
          .map(({ azimuth }) => apart(azimuth, bearing.azimuth)),
      );
    const [nearest] = this.sources
      .filter((source) => gapTo(source) < NEAR)
      .sort((a, b) => gapTo(a) - gapTo(b));
    this.sources = this.sources.map((source) => (source === nearest ? { ...source, name } : source));
  }

  /** Drops the sources of a locator that has stopped. */
  expire(now: number): void {
    if (now - this.#updated > STALE_MS) this.sources = [];
  }
}
