import { now } from '../../event/clock.js';
import { type AudioBlock, frameCount } from '../sound.js';
import { CaptureClock } from './clock.js';
import type { RateCheck } from './rate-check.js';
import { PcmSplitter, type RawFormat } from './raw-pcm.js';

/** Live samples as bytes. */
export interface PcmFeed {
  /** Its rate may change on the way. */
  readonly format: RawFormat;
  /** Whether they were decoded from audio with a header. */
  readonly hasHeader?: boolean;
  bytes(): AsyncIterable<Uint8Array>;
}

/** Microseconds. A larger difference between the two clocks means that the system's was set. */
const CLOCK_STEP = 250_000;

/** Turns seconds on the monotonic clock into microseconds since the Unix epoch. */
function calendar(): (seconds: number) => number {
  let offset = -Infinity;
  return (seconds) => {
    const current = now() - performance.now() * 1000;
    if (Math.abs(current - offset) > CLOCK_STEP) offset = current;
    return offset + seconds * 1e6;
  };
}

/** Blocks of `seconds` at their true rate, with capture times in microseconds since the Unix epoch. */
export async function* timedBlocks(
  feed: PcmFeed,
  seconds: number,
  check: RateCheck,
  signal: AbortSignal,
): AsyncGenerator<{ block: AudioBlock; createTime: number }> {
  const splitter = new PcmSplitter(feed.format, seconds);
  const dateOf = calendar();
  let clock = new CaptureClock(splitter.rate);
  const stamped = (blocks: AudioBlock[]): { block: AudioBlock; createTime: number }[] =>
    blocks.map((block) => ({ block, createTime: dateOf(clock.stamp(frameCount(block))) }));
  try {
    for await (const bytes of feed.bytes()) {
      if (signal.aborted) break;
      const [frames, time] = [bytes.length / splitter.frameBytes, performance.now() / 1000];
      check.arrived(frames, time, feed.format.rate);
      if (check.rate !== splitter.rate) {
        yield* stamped(splitter.flush());
        splitter.rate = check.rate;
        clock = new CaptureClock(check.rate);
      }
      clock.arrived(frames, time);
      yield* stamped(splitter.push(bytes));
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  yield* stamped(splitter.flush());
}
