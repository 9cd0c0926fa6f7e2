import type { Sound } from '../../audio/sound.js';

/** A piece cut out of a stream. Times are seconds on the stream's clock. */
export interface Segment {
  /**
   * The stream's own samples at its own rate. A detected sound has a pre-roll, by default 0.2 s of the
   * background alone, from which its noise can be estimated, and runs on for up to 0.1 s past `offset`.
   * The pre-roll is shorter or absent at the start of a stream, after a gap, in the later pieces of an
   * over-long sound, and in fixed windows; its length is always `onset - start`.
   */
  sound: Sound;
  /** The time of the first sample of `sound`. */
  start: number;
  /** When the sound begins. */
  onset: number;
  /** When it ends. */
  offset: number;
}

/** No sound lasts longer. */
export const LONGEST_SECONDS = 600;

/** Cuts a mono stream into segments, the same ones however the stream is split. Its clock starts at 0. */
export interface Segmenter {
  /** The segments that these samples complete. The array is not kept, so it can be reused. */
  push(samples: Float32Array): Segment[];
  /** Closes what is open. Later samples continue the clock, but are not joined to earlier ones. */
  flush(): Segment[];
}
