import type { Sound } from '../audio/sound.js';
import type { Origin } from '../component/types.js';
import type { EventKey } from '../event/event-id.js';
import { type Loudness, levelAndCount } from '../sound/dsp/strokes.js';
import type { WireDirection } from '../sound/locate/sound-direction.js';
import type { Classification } from '../sound/name/classification.js';
import type { Stream } from './streams/follower.js';

/** When and where a sound was heard. Every stage hands this on. Its `createTime` is the capture time of the onset. */
export interface Occurrence extends Stream, Origin, WireDirection, Partial<Loudness> {
  /** Seconds from onset to offset. */
  readonly duration: number;
  /** The digest of the model that named it. */
  readonly model?: string;
  /** @internal Of an early name, as in `Finding`. */
  readonly endDelay?: number;
}

/** A sound with some of the audio around it. */
export interface Excerpt extends Occurrence {
  /** Mono, at the rate of its stream. Of a lasting sound it may hold only the beginning. */
  readonly sound: Sound;
  /** The capture time of the first sample of `sound`, in microseconds since the Unix epoch. */
  readonly start: number;
  /** In samples from the first. */
  readonly onset: number;
  /** In samples from the first. It lies past the end of `sound` if that holds only the beginning. */
  readonly offset: number;
  /** @internal Of a candidate: the finder's evidence, packed. */
  readonly finding?: Uint8Array;
}

/** An excerpt that was cut in this process. Its cause is the audio event that holds the onset. */
export interface Detection extends Excerpt {
  /** The audio events that it was cut from, in order. */
  readonly chunks: readonly EventKey[];
  /** Given with a model. It may rest on more than `sound`, so it is better than classifying that afterwards. */
  readonly classification?: Classification;
  /** The event that `onOnset` published for this sound, if there is one. */
  readonly early: readonly EventKey[];
}

export function excerptOf(
  stream: Stream,
  sound: Sound,
  start: number,
  onset: number,
  offset: number,
): Omit<Excerpt, 'causes'> {
  const createTime = start + Math.round((onset / sound.rate) * 1e6);
  const duration = (offset - onset) / sound.rate;
  return {
    ...stream,
    sound,
    start,
    onset,
    offset,
    createTime,
    duration,
    ...levelAndCount(sound, onset, offset),
  };
}
