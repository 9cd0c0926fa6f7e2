import type { IntakeOptions } from '../../audio/intake/intake.js';
import { frameCount } from '../../audio/sound.js';
import type { EventKey } from '../../event/event-id.js';
import type { Segment, Segmenter } from '../../sound/find/segment.js';
import { StreamSegmenter } from '../../sound/find/stream-segmenter.js';
import type { MicrophoneArray } from '../../sound/locate/array.js';
import { DirectionHistory } from '../../sound/locate/history.js';
import { toWire } from '../../sound/locate/sound-direction.js';
import { type Detection, excerptOf } from '../heard.js';
import type { Arrival, Follower, Stream } from '../streams/follower.js';
import { ChunkTrail } from './chunk-trail.js';
import { muted } from './muting.js';

export interface SoundHandlers {
  onSound(sound: Detection): Promise<unknown>;
  onOnset(sound: Detection): Promise<EventKey | undefined>;
}

/** Cuts one stream into sounds, with the very code that cuts a file. Its segmenter may keep no array that it is given. */
export class SoundFollower implements Follower {
  readonly #stream: Stream;
  readonly #epoch: number;
  readonly #handlers: SoundHandlers;
  /** The event that announced each open sound. */
  readonly #announced = new WeakMap<object, EventKey | undefined>();
  readonly #segmenter: StreamSegmenter;
  readonly #directions: DirectionHistory | undefined;
  readonly #trail = new ChunkTrail();
  #paused = false;

  constructor(
    stream: Stream,
    epoch: number,
    segmenter: (rate: number) => Segmenter,
    handlers: SoundHandlers,
    intake: IntakeOptions,
    array?: MicrophoneArray,
  ) {
    this.#stream = stream;
    this.#epoch = epoch;
    this.#handlers = handlers;
    this.#directions = array && new DirectionHistory(array, intake.useChannels);
    this.#segmenter = new StreamSegmenter({
      ...intake,
      lends: true,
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
    for (const segment of segments) {
      const [{ named }, detection] = [segment, this.#detection(segment)];
      if (named?.early) this.#announced.set(named.identity, await this.#handlers.onOnset(detection));
      else await this.#handlers.onSound(detection);
    }
  }

  #detection(segment: Segment): Detection {
    const { sound, start, onset, offset, named } = segment;
    const early = named && this.#announced.get(named.identity);
    const trail = this.#trail.of(segment);
    const chunk = (sequenceNumber: number): EventKey => ({ senderId: this.#stream.sourceId, sequenceNumber });
    const sample = (time: number): number => Math.round((time - start) * sound.rate);
    const startTime = Math.max(0, this.#epoch + Math.round(start * 1e6));
    return {
      ...excerptOf(this.#stream, sound, startTime, sample(onset), sample(offset)),
      ...toWire(this.#directions?.directionOfSegment(segment)),
      causes: [chunk(trail.onset)],
      chunks: trail.all.map(chunk),
      classification: named?.classification,
      early: early ? [early] : [],
    };
  }
}
