// Carries one stream's audio to a recognizer, and its sounds back. It is loaded on use, since most components cut none.
import { frameCount } from '../../audio/sound.js';
import type { EventKey } from '../../event/event-id.js';
import { toWire } from '../../sound/locate/sound-direction.js';
import { pack } from '../../sound/model/container.js';
import type { Found, Named, Recognizer, RecognizerOptions } from '../../sound/recognizer.js';
import { Deliveries, type SoundHandlers } from '../findings.js';
import { type Detection, excerptOf } from '../heard.js';
import type { Arrival, Follower, Stream } from '../streams/follower.js';
import { warmUp } from '../warm-up.js';
import { ChunkTrail } from './chunk-trail.js';

export { plainFinder } from '../../sound/find/finder.js';
export { Recognizer } from '../../sound/recognizer.js';

export type MakeRecognizer = (options: RecognizerOptions) => Recognizer<Found & Partial<Named>>;

/** 20 ms at the rate of `warmUp`. */
const CHUNK_FRAMES = 960;
/** Longer than the two seconds that a detector first listens for. */
const STREAM_CHUNKS = 125;

/** Takes in a few streams of noise. Hundreds of real ones that begin together would otherwise fall a second behind. */
export function warmUpStreams(make: MakeRecognizer): void {
  warmUp(({ samples, rate }) => {
    const recognizer = make({});
    for (let index = 0; index < STREAM_CHUNKS; index++) {
      const start = (index * CHUNK_FRAMES) % samples.length;
      const block = { samples: samples.subarray(start, start + CHUNK_FRAMES), rate, channels: 1 };
      recognizer.push(block, { time: (index * CHUNK_FRAMES) / rate, lost: 0 });
    }
  });
}

export class SoundFollower implements Follower {
  readonly #stream: Stream;
  readonly #epoch: number;
  readonly #recognizer: ReturnType<MakeRecognizer>;
  readonly #deliveries: Deliveries<Omit<Detection, 'early'>>;
  readonly #trail = new ChunkTrail();

  constructor(stream: Stream, epoch: number, make: MakeRecognizer, handlers: SoundHandlers<Detection>) {
    this.#stream = stream;
    this.#epoch = epoch;
    this.#recognizer = make({ watch: (segmenter) => this.#trail.follow(segmenter) });
    this.#deliveries = new Deliveries(handlers);
  }

  push({ block, timing, origin, paused }: Arrival): Promise<void> | undefined {
    this.#trail.next = { sequenceNumber: origin.causes[0].sequenceNumber, frames: frameCount(block) };
    const steadyTime = (origin.createTime - this.#epoch) / 1e6;
    const results = this.#recognizer.push(block, { ...timing, steadyTime, paused });
    return results.length > 0 ? this.#deliver(results) : undefined;
  }

  flush(): Promise<void> {
    return this.#deliver(this.#recognizer.flush());
  }

  async #deliver(results: (Found & Partial<Named>)[]): Promise<void> {
    for (const result of results)
      await this.#deliveries.deliver(this.#detection(result), result.early ?? false, result.finding);
  }

  #detection(result: Found & Partial<Named>): Omit<Detection, 'early'> {
    const { sound, start, onset, offset, bearing, classification, model, endDelay, finding } = result;
    const trail = this.#trail.of(result);
    const chunk = (sequenceNumber: number): EventKey => ({ senderId: this.#stream.sourceId, sequenceNumber });
    const sample = (time: number): number => Math.round((time - start) * sound.rate);
    const startTime = Math.max(0, this.#epoch + Math.round(start * 1e6));
    return {
      ...excerptOf(this.#stream, sound, startTime, sample(onset), sample(offset)),
      ...finding?.loudness,
      ...toWire(bearing),
      ...(classification ? { classification, model, endDelay } : finding && { finding: pack(finding) }),
      causes: [chunk(trail.onset)],
      chunks: trail.all.map(chunk),
    };
  }
}
