import type { Sound } from '../../src/audio/sound.js';
import type { EventKey } from '../../src/event/event-id.js';

/** When and where a sound was heard. Every stage hands this on. */
export interface Occurrence {
  /** The capture time, in microseconds since the Unix epoch. */
  readonly onset: number;
  /** Seconds. */
  readonly duration: number;
  /** The scope and the informer of the audio. */
  readonly source: string;
  readonly sourceId: string;
  /** What lay below the input scope, and is to lie below the output scope. */
  readonly branch: string;
}

/** A sound with some of the audio around it. */
export interface Excerpt extends Pick<Occurrence, 'source' | 'sourceId' | 'branch'> {
  readonly sound: Sound;
  /** The capture time of its first sample, in microseconds since the Unix epoch. */
  readonly start: number;
  /** In samples from the first. */
  readonly onset: number;
  readonly offset: number;
}

/** An excerpt as the detector cuts it. */
export interface Detection extends Excerpt {
  /** The audio events that it was cut from, in order, and the one among them that holds the onset. */
  readonly chunks: readonly EventKey[];
  readonly onsetChunk: EventKey;
}

export function occurrenceOf({ sound, start, onset, offset, source, sourceId, branch }: Excerpt): Occurrence {
  return {
    onset: start + Math.round((onset / sound.rate) * 1e6),
    duration: (offset - onset) / sound.rate,
    source,
    sourceId,
    branch,
  };
}
