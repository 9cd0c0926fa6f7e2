import { now } from '../../event/clock.js';
import { type AudioBlock, frameCount } from '../sound.js';
import { CaptureClock } from './clock.js';
import { unlessLate } from './process.js';
import type { RateCheck } from './rate-check.js';
import { PcmSplitter, type RawFormat } from './raw-pcm.js';

/** Live samples as bytes. */
export interface PcmFeed {
  /** Only a device is sure to keep time. A pipe may carry a recording at any speed. */
  readonly kind: 'device' | 'pipe' | 'network';
  /** Its rate may change on the way. */
  readonly format: RawFormat;
  /** Whether they were decoded from audio with a header. */
  readonly hasHeader?: boolean;
  bytes(): AsyncIterable<Uint8Array>;
  /** Why `bytes` ended, for a feed that should never end. */
  failure?(): Promise<Error>;
}

/** What decoded audio is handed on as. */
export const FLOATS = { kind: 'float', bytes: 4, bigEndian: false } as const;

interface Read {
  bytes: Uint8Array;
  /** Seconds on the monotonic clock. */
  time: number;
}

/** Seconds. A burst is over when the audio has not gained `BURST_GAIN` on the clock for `BURST_LULL`. */
const BURST_GAIN = 0.1;
const BURST_LULL = 0.3;
/** Seconds of audio, and of time. What goes on for longer is a recording that is being poured in. */
const LONGEST_BURST = 30;
const SLOWEST_BURST = 2;

/** Seconds without a read after which a feed that then fails had stalled. */
const STALLED = 1;

const joined = (reads: readonly Read[]): Read => ({
  bytes: Buffer.concat(reads.map(({ bytes }) => bytes)),
  time: reads[reads.length - 1].time,
});

/**
 * A server often begins with seconds of audio that it had in store. They are given as one read, so that it is
 * their end which is dated now, and not their beginning.
 */
async function* readsOf(feed: PcmFeed, bytesASecond: number): AsyncGenerator<Read> {
  const pieces = feed.bytes()[Symbol.asyncIterator]();
  const next = async (): Promise<Read | undefined> => {
    const { done, value } = await pieces.next();
    return done ? undefined : { bytes: value, time: performance.now() / 1000 };
  };
  let coming = next();
  const burst: Read[] = [];
  let isLive = feed.kind === 'network';
  let [seconds, origin, lullEnd] = [0, Infinity, 0];
  for (let read = await coming; read && feed.kind !== 'device'; ) {
    const { bytes, time } = read;
    burst.push(read);
    coming = next();
    // It may fail while nobody awaits it yet.
    const settled = coming.catch(() => undefined).then((value) => ({ value }));
    seconds += bytes.length / bytesASecond;
    if (seconds > LONGEST_BURST || time - burst[0].time > SLOWEST_BURST) break;
    if (time - seconds < origin - BURST_GAIN) [origin, lullEnd] = [time - seconds, time + BURST_LULL];
    const inTime = time < lullEnd ? await unlessLate(settled, 1000 * (lullEnd - time)) : undefined;
    isLive ||= !inTime;
    read = inTime?.value;
  }
  yield* isLive && burst.length > 0 ? [joined(burst.splice(0))] : burst.splice(0);
  for (let read = await coming; read; read = await next()) yield read;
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
  let clock = new CaptureClock(splitter.rate, feed.kind === 'network');
  const stamped = (blocks: AudioBlock[]): { block: AudioBlock; createTime: number }[] =>
    blocks.map((block) => ({ block, createTime: dateOf(clock.stamp(frameCount(block))) }));
  let lastRead = Infinity;
  try {
    for await (const { bytes, time } of readsOf(feed, splitter.frameBytes * splitter.rate)) {
      if (signal.aborted) break;
      const frames = bytes.length / splitter.frameBytes;
      check.arrived(frames, time, feed.format.rate);
      if (check.rate !== splitter.rate) {
        yield* stamped(splitter.flush());
        splitter.rate = check.rate;
        clock = new CaptureClock(check.rate);
      }
      clock.arrived(frames, time);
      yield* stamped(splitter.push(bytes));
      lastRead = performance.now() / 1000;
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  // The last few milliseconds of a stall would look to a listener as if the audio were back.
  const hasStalled = feed.failure && performance.now() / 1000 - lastRead > STALLED;
  if (!hasStalled) yield* stamped(splitter.flush());
}
