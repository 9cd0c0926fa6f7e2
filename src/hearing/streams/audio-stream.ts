import { ChunkLosses } from '../../audio/gaps/chunk-losses.js';
import { GapTracker } from '../../audio/gaps/gap-tracker.js';
import { type AudioBlock, type AudioFormat, frameCount } from '../../audio/sound.js';
import type { Origin } from '../../component/types.js';
import type { BusEvent } from '../../event/event.js';
import type { Arrival, Follow, Follower } from './follower.js';
import { type ChannelsIn, StreamWatch } from './stream-watch.js';

/** Microseconds by which a capture time that was computed from a sample count can be off. */
const ROUNDING = 2;
/** After this many exact capture times, a late one means that the sender left audio out. */
const EXACT_CHUNKS = 8;

/** One informer's audio on one scope: its clock, its losses, and those who follow it. */
export class AudioStream {
  readonly scope: string;
  readonly followers: readonly Follower[];
  readonly watch: StreamWatch;
  readonly losses = new ChunkLosses();
  /** Milliseconds for which it is known to have sent nothing. */
  silence = 0;
  /** Whether it has fallen silent, so that nothing is open. */
  idle = true;
  /** Of its last chunk, in microseconds. */
  chunkDuration = 0;
  readonly #gaps = new GapTracker();
  /** The stream's clock counts from here, since seconds since 1970 have too few digits left for samples. */
  readonly #epoch: number;
  #expectedTime: number | undefined;
  #exactChunks = 0;

  constructor(
    first: BusEvent,
    format: AudioFormat,
    branch: string,
    follows: readonly Follow[],
    channelsIn: ChannelsIn,
  ) {
    this.watch = new StreamWatch(channelsIn);
    this.scope = first.scope;
    this.#epoch = first.createTime;
    this.losses.advanceTo(first.sequenceNumber);
    const stream = { source: first.scope, sourceId: first.senderId, branch };
    this.followers = follows.map((follow) => follow(stream, this.#epoch, format));
  }

  /** Places the next block on the stream's clock. */
  arrive(block: AudioBlock, { branch, createTime, causes }: Origin, paused: boolean): Arrival {
    const leftOut = this.#leftOutBefore(createTime);
    const timing = { time: (createTime - this.#epoch) / 1e6, lost: this.losses.take() || leftOut };
    const frames = frameCount(block);
    const { start, gap } = this.#gaps.next(block, frames, timing);
    this.chunkDuration = (frames / block.rate) * 1e6;
    this.#expectedTime = createTime + this.chunkDuration;
    this.silence = 0;
    this.idle = false;
    const origin = { branch, createTime: Math.max(0, this.#epoch + Math.round(start * 1e6)), causes };
    return { block, timing, gap, origin, paused };
  }

  /** A gap too short to tell from jitter still shows in a stream that has never had any jitter. */
  #leftOutBefore(time: number): number {
    if (this.#expectedTime === undefined) return 0;
    const lateness = time - this.#expectedTime;
    const chunks = Math.round(lateness / this.chunkDuration);
    if (chunks > 0 && this.#exactChunks >= EXACT_CHUNKS) return Math.min(chunks, 2 ** 32);
    this.#exactChunks += Math.abs(lateness) <= ROUNDING ? 1 : -Infinity;
    return 0;
  }
}
