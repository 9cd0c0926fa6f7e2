import type { BlockTiming, Gap } from '../../audio/gaps/gap-tracker.js';
import type { AudioBlock, AudioFormat } from '../../audio/sound.js';
import type { Origin } from '../../component/types.js';

/** Which stream some audio belongs to. A stream is what one informer sends on one scope. */
export interface Stream {
  /** The scope of the audio. */
  readonly source: string;
  /** The UUID of the informer that publishes the audio. */
  readonly sourceId: string;
  /** What lay below the input scope, and is to lie below the output scope. */
  readonly branch: string;
}

/** A block, with all that is known about it. */
export interface Arrival {
  /** Its samples are overwritten once `push` is done. */
  readonly block: AudioBlock;
  /** As it came, in seconds from the stream's `epoch`. */
  readonly timing: BlockTiming;
  readonly gap: Gap | undefined;
  /** With the steadied capture time. */
  readonly origin: Origin;
  readonly paused: boolean;
}

/** Works on one stream. Each call waits for the promise of the one before. */
export interface Follower {
  push(arrival: Arrival): unknown;
  /** The stream has ended or fallen silent, or the component is paused. More may follow. */
  flush(): unknown;
}

/** `epoch` is the capture time at which the stream's clock is 0, in microseconds since the Unix epoch. `format` is its first. */
export type Follow = (stream: Stream, epoch: number, format: AudioFormat) => Follower;
