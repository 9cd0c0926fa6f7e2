import type { IntakeOptions } from '../../audio/intake/intake.js';
import { frameCount } from '../../audio/sound.js';
import type { EventKey } from '../../event/event-id.js';
import type { Segment, Segmenter } from '../../sound/detect/segment.js';
import { StreamSegmenter } from '../../sound/detect/stream-segmenter.js';
import type { MicrophoneArray } from '../../sound/locate/array.js';
import { DirectionHistory } from '../../sound/locate/history.js';
import { toWire } from '../../sound/locate/sound-direction.js';
import { type Detection, excerptOf } from '../heard.js';
import type { Arrival, Follower, Stream } from '../streams/follower.js';
import { ChunkTrail } from './chunk-trail.js';
import { muted } from './muting.js';

/** Cuts one stream into sounds, with the very code that cuts a file. */
export class SoundFollower implements Follower {
  readonly #stream: Stream;
  readonly #epoch: number;
  readonly #onSound: (detection: Detection) => Promise<void>;
  readonly #segmenter: StreamSegmenter;
  readonly #directions: DirectionHistory | undefined;
  readonly #trail = new ChunkTrail();
  #paused = false;

  constructor(
    stream: Stream,
    epoch: number,
    segmenter: (rate: number) => Segmenter,
    onSound: (detection: Detection) => Promise<void>,
    intake: IntakeOptions,
    array?: MicrophoneArray,
  ) {
    this.#stream = stream;
    this.#epoch = epoch;
    this.#onSound = onSound;
    this.#directions = array && new DirectionHistory(array, intake.useChannels);
    this.#segmenter = new StreamSegmenter({
      ...intake,
      channelsIn: this.#directions?.channelsIn,
      segmenter: (rate) => this.#trail.follow(muted(segmenter(rate), rate, () => this.#paused)),
    });
  }

  push({ block, timing, origin, paused }: Arrival): Promise<void> | undefined {
    this.#paused = paused;
    this.#trail.next = { sequenceNumber: origin.causes[0].sequenceNumber, frames: frameCount(block) };
    this.#directions?.push(block, (origin.createTime - this.#epoch) / 1e6);
    const segments = this.#segmenter.push(block, timing);
    return segments.length > 0 ? this.#deliver(segments) : undefined;
  }

  flush(): Promise<void> {
    this.#directions?.flush();
    return this.#deliver(this.#segmenter.flush());
  }

  async #deliver(segments: Segment[]): Promise<void> {
    for (const segment of segments) await this.#onSound(this.#detection(segment));
  }

  #detection(segment: Segment): Detection {
    const { sound, start, onset, offset } = segment;
    const trail = this.#trail.of(segment);
    const chunk = (sequenceNumber: number): EventKey => ({ senderId: this.#stream.sourceId, sequenceNumber });
    const sample = (time: number): number => Math.round((time - start) * sound.rate);
    const startTime = Math.max(0, this.#epoch + Math.round(start * 1e6));
    return {
      ...excerptOf(this.#stream, sound, startTime, sample(onset), sample(offset)),
      ...toWire(this.#directions?.directionOf(onset, offset)),
      causes: [chunk(trail.onset)],
      chunks: trail.all.map(chunk),
    };
  }
}
