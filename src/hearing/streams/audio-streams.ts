import { chunkToBlockIn } from '../../audio/chunk.js';
import type { Gap } from '../../audio/gaps/gap-tracker.js';
import { ScratchBuffer } from '../../audio/scratch-buffer.js';
import { type AudioBlock, type AudioFormat, frameCount } from '../../audio/sound.js';
import type { Origin } from '../../component/types.js';
import { InputError } from '../../errors.js';
import type { BusEvent } from '../../event/event.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { MARKS } from '../scopes.js';
import { AudioStream } from './audio-stream.js';
import type { Arrival, Follow, Follower } from './follower.js';
import type { ChannelsIn } from './stream-watch.js';

export interface AudioStreamsOptions {
  /** Seconds without a chunk, beyond twice the length of the last, after which what is open is closed. */
  idleTimeout: number;
  maxSources: number;
  follows: readonly Follow[];
  channelsIn: ChannelsIn;
  /** How many events the bus has lost or dropped so far. */
  missing: () => number;
  onGap: (scope: string, gap: Gap) => void;
  onChange: (scope: string, change: 'began' | 'ended' | 'fell silent') => void;
  /** Told of what a follower throws. The other followers go on. */
  onFailure: (scope: string, error: unknown) => void;
}

/** Milliseconds for which a silent stream's background noise is remembered. */
const RETIREMENT_MS = 60_000;

/** Further scopes are counted together, under none. */
const COUNTED_SCOPES = 31;

const keyOf = ({ senderId, scope }: BusEvent): string => `${senderId} ${scope}`;

/** The streams below an input scope. Wait for each call before the next. */
export class AudioStreams {
  /** Seconds of audio, by scope. */
  readonly totals = new Map<string, { received: number; lost: number }>();
  /** Milliseconds for which no stream is known to have sent anything. */
  silence = 0;
  readonly #options: AudioStreamsOptions;
  readonly #streams = new Map<string, AudioStream>();
  readonly #scratch = new ScratchBuffer();
  #attributed = 0;
  #paused = false;

  constructor(options: AudioStreamsOptions) {
    this.#options = options;
  }

  get size(): number {
    return this.#streams.size;
  }

  get all(): AudioStream[] {
    return [...this.#streams.values()];
  }

  /** Rejects if the chunk is unusable, or if its stream is one too many. */
  async push(event: BusEvent<Uint8Array>, origin: Origin): Promise<void> {
    const key = keyOf(event);
    const known = this.#streams.get(key);
    if (known) this.#noteLosses(known, event);
    const block = this.#decode(event, known);
    if (block.samples.length > 0) {
      const stream = known ?? this.#admit(event, block, origin.branch);
      const arrival = stream.arrive(block, origin, this.#paused);
      this.silence = 0;
      this.#count(stream.scope, arrival);
      stream.watch.push(arrival, (event.createTime - event.receiveTime) / 1e6);
      if (arrival.gap) this.#options.onGap(stream.scope, arrival.gap);
      await this.#tell(stream, (follower) => follower.push(arrival));
    }
    if (MARKS.end in event.userInfos) await this.#end(key);
  }

  /** Tells all streams that `milliseconds` have passed in which their chunks would have been taken. */
  async wait(milliseconds: number): Promise<void> {
    this.silence += milliseconds;
    for (const [key, stream] of this.#streams) {
      stream.silence += milliseconds;
      const idleFor = stream.silence - 1000 * this.#options.idleTimeout - (2 * stream.chunkDuration) / 1000;
      if (idleFor > RETIREMENT_MS) this.#streams.delete(key);
      if (idleFor < 0 || stream.idle) continue;
      stream.idle = true;
      this.#options.onChange(stream.scope, 'fell silent');
      await this.#flush(stream);
    }
  }

  /** What is open is closed when a pause begins, so that it is not joined to what the pause is for. */
  async setPaused(paused: boolean): Promise<void> {
    if (paused && !this.#paused) for (const stream of this.#streams.values()) await this.#flush(stream);
    this.#paused = paused;
  }

  async endAll(): Promise<void> {
    for (const key of [...this.#streams.keys()]) await this.#end(key);
  }

  async #tell(stream: AudioStream, call: (follower: Follower) => unknown): Promise<void> {
    for (const follower of stream.followers) {
      try {
        await call(follower);
      } catch (error) {
        this.#options.onFailure(stream.scope, error);
      }
    }
  }

  #count(scope: string, { block, gap, timing }: Arrival): void {
    const key = this.totals.has(scope) || this.totals.size < COUNTED_SCOPES ? scope : '';
    const totals = this.totals.get(key) ?? { received: 0, lost: 0 };
    this.totals.set(key, totals);
    totals.received += frameCount(block) / block.rate;
    if (gap && timing.lost) totals.lost += Math.max(0, gap.duration);
  }

  #flush(stream: AudioStream): Promise<void> {
    return this.#tell(stream, (follower) => follower.flush());
  }

  /** An informer with several scopes skips numbers too, so the bus must confirm that something is missing. */
  #noteLosses(stream: AudioStream, event: BusEvent): void {
    const skipped = stream.losses.advanceTo(event.sequenceNumber);
    if (skipped === 0) return;
    const lost = Math.min(skipped, this.#options.missing() - this.#attributed);
    this.#attributed += lost;
    stream.losses.add(lost);
  }

  #decode(event: BusEvent<Uint8Array>, stream: AudioStream | undefined): AudioBlock {
    try {
      return chunkToBlockIn(this.#scratch, SoundChunk.decode(event.data));
    } catch (error) {
      stream?.losses.add(1);
      throw error;
    }
  }

  #admit(event: BusEvent, format: AudioFormat, branch: string): AudioStream {
    if (this.#streams.size >= this.#options.maxSources) this.#makeRoom();
    const stream = new AudioStream(event, format, branch, this.#options.follows, this.#options.channelsIn);
    this.#streams.set(keyOf(event), stream);
    this.#options.onChange(event.scope, 'began');
    return stream;
  }

  /** Streams that are live keep their place: if they took turns, none would be heard. */
  #makeRoom(): void {
    for (const [key, { idle }] of this.#streams) if (idle && this.#streams.delete(key)) return;
    throw new InputError(
      `${this.#streams.size} other streams are live, which is the limit. Raise --max-sources, or start another process for some of them.`,
    );
  }

  async #end(key: string): Promise<void> {
    const stream = this.#streams.get(key);
    if (!stream) return;
    this.#streams.delete(key);
    this.#options.onChange(stream.scope, 'ended');
    await this.#flush(stream);
  }
}
