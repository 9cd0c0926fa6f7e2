import { type AudioBlock, frameCount } from '../../src/audio/sound.js';
import type { BusEvent } from '../../src/event/event.js';
import type { EventKey } from '../../src/event/event-id.js';
import type { Segment, Segmenter } from '../../src/sound/detect/segment.js';
import { type Gap, StreamSegmenter } from '../../src/sound/detect/stream-segmenter.js';
import { ChunkTrail } from './chunk-trail.js';
import type { Detection } from './heard.js';

export interface AudioSourceOptions {
  branch: string;
  segmenter: (rate: number) => Segmenter;
  onGap: (gap: Gap) => void;
}

/** Microseconds by which a capture time that was computed from a sample count can be off. */
const ROUNDING = 2;
/** After this many exact capture times, a late one means that the sender left audio out. */
const EXACT_CHUNKS = 8;

/** One informer's audio on one scope, with its own detector. */
export class AudioSource {
  /** Milliseconds for which it is known to have sent nothing. */
  silence = 0;
  /** Whether no sound can be open. */
  flushed = true;
  /** Of its last chunk, in microseconds. */
  chunkDuration = 0;
  readonly #identity: Pick<Detection, 'source' | 'sourceId' | 'branch'>;
  readonly #stream: StreamSegmenter;
  readonly #trail = new ChunkTrail();
  /** The stream's clock counts from here, since seconds since 1970 have too few digits left for samples. */
  readonly #epoch: number;
  #sequenceNumber: number;
  #expectedTime: number | undefined;
  #exactChunks = 0;
  #lost = 0;

  constructor(first: BusEvent, { branch, segmenter, onGap }: AudioSourceOptions) {
    this.#identity = { source: first.scope, sourceId: first.senderId, branch };
    this.#epoch = first.createTime;
    this.#sequenceNumber = first.sequenceNumber;
    this.#stream = new StreamSegmenter({ segmenter: (rate) => this.#trail.follow(segmenter(rate)), onGap });
  }

  /** Takes an event's number, and gives how many numbers were passed over since the last. */
  advanceTo({ sequenceNumber }: EventKey): number {
    const skipped = ((sequenceNumber - this.#sequenceNumber) | 0) - 1;
    this.#sequenceNumber = sequenceNumber;
    return Math.max(0, skipped);
  }

  /** Notes chunks that never arrived, or that were unusable. */
  lose(count: number): void {
    this.#lost += count;
  }

  push(block: AudioBlock, { createTime, sequenceNumber }: BusEvent): Detection[] {
    const leftOut = this.#leftOutBefore(createTime);
    const lost = this.#lost || leftOut;
    this.#trail.next = sequenceNumber;
    const segments = this.#stream.push(block, { time: (createTime - this.#epoch) / 1e6, lost });
    this.chunkDuration = (frameCount(block) / block.rate) * 1e6;
    this.#expectedTime = createTime + this.chunkDuration;
    this.#lost = this.silence = 0;
    this.flushed = false;
    return segments.map((segment) => this.#detection(segment));
  }

  flush(): Detection[] {
    this.flushed = true;
    return this.#stream.flush().map((segment) => this.#detection(segment));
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

  #detection(segment: Segment): Detection {
    const { sound, start, onset, offset } = segment;
    const trail = this.#trail.of(segment);
    const chunk = (sequenceNumber: number): EventKey => ({
      senderId: this.#identity.sourceId,
      sequenceNumber,
    });
    return {
      ...this.#identity,
      sound,
      start: Math.max(0, this.#epoch + Math.round(start * 1e6)),
      onset: Math.round((onset - start) * sound.rate),
      offset: Math.round((offset - start) * sound.rate),
      chunks: trail.all.map(chunk),
      onsetChunk: chunk(trail.onset),
    };
  }
}
