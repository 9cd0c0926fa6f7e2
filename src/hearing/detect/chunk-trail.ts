import type { Sound } from '../../audio/sound.js';
import type { Segment, Segmenter } from '../../sound/find/segment.js';

/** The sequence numbers of the chunks that a segment was cut from. */
export interface Trail {
  all: number[];
  onset: number;
}

/** Chunks remembered: at least half as many, which is 40 s of 10 ms chunks. */
const MAX_CHUNKS = 8192;

/** Finds the chunks of each segment by counting samples, which is exact however rough the capture times are. */
export class ChunkTrail {
  /** The chunk that is pushed next. Its frames are counted here, since the intake may hand them over later. */
  next = { sequenceNumber: 0, frames: 0 };
  readonly #trails = new WeakMap<Sound, Trail>();

  of({ sound }: Segment): Trail {
    return this.#trails.get(sound) as Trail;
  }

  /** `segmenter`, watched. */
  follow(segmenter: Segmenter): Segmenter {
    const numbers: number[] = [];
    const ends: number[] = [];
    let counted: ChunkTrail['next'] | undefined;
    const chunkAt = (position: number): number => ends.findLastIndex((end) => end <= position) + 1;
    const noted = (segments: Segment[]): Segment[] => {
      for (const { sound, start, onset } of segments) {
        const first = Math.round(start * sound.rate);
        this.#trails.set(sound, {
          all: numbers.slice(chunkAt(first), chunkAt(first + sound.samples.length - 1) + 1),
          onset: numbers[Math.min(chunkAt(Math.round(onset * sound.rate)), numbers.length - 1)],
        });
      }
      return segments;
    };
    return {
      push: (samples) => {
        if (counted !== this.next) {
          counted = this.next;
          if (ends.length === MAX_CHUNKS) for (const list of [numbers, ends]) list.splice(0, MAX_CHUNKS / 2);
          ends.push((ends.at(-1) ?? 0) + counted.frames);
          numbers.push(counted.sequenceNumber);
        }
        return noted(segmenter.push(samples));
      },
      flush: () => noted(segmenter.flush()),
    };
  }
}
