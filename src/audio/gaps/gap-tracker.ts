import type { AudioFormat } from '../sound.js';
import { StreamClock } from './stream-clock.js';

/** What is known about the arrival of a block. */
export interface BlockTiming {
  /** The capture time of its first sample, in seconds. Without it, the clock counts samples from 0. */
  time?: number;
  /** How many blocks were lost just before it. */
  lost?: number;
}

/** A break in a stream. No segment spans one. */
export interface Gap {
  /** Blocks were lost, the rate or channel count changed, or the capture time jumped. */
  reason: 'lost' | 'format' | 'time';
  /** Where the audio broke off, in seconds on the stream's clock. */
  time: number;
  /** Seconds until it resumed; negative if the capture time went back. */
  duration: number;
  lost: number;
  /** The format from here on. */
  format: AudioFormat;
}

/** Follows the clock of a stream of blocks, and finds where the stream breaks: live, in a file or in a recording. */
export class GapTracker {
  readonly #clock: StreamClock;
  #format: AudioFormat | undefined;

  /** A capture time that is off by more than `maxJitter` seconds is a jump. */
  constructor(maxJitter = 0.5) {
    this.#clock = new StreamClock(maxJitter);
  }

  /** Takes the next block. Gives the steadied time of its first sample, in seconds, and the gap before it. */
  next(
    { rate, channels }: AudioFormat,
    frames: number,
    { time, lost = 0 }: BlockTiming,
  ): { start: number; gap?: Gap } {
    const gap = this.#gapBefore({ rate, channels }, time, lost);
    if (time !== undefined) this.#clock.steer(time);
    const start = this.#clock.now;
    if (frames > 0) this.#clock.advance(frames / rate);
    return { start, gap };
  }

  #gapBefore(format: AudioFormat, time: number | undefined, lost: number): Gap | undefined {
    const last = this.#format;
    this.#format = format;
    if (!last) return undefined;
    const changed = format.rate !== last.rate || format.channels !== last.channels;
    const jumped = time !== undefined && this.#clock.isJump(time);
    if (!changed && !jumped && lost === 0) return undefined;
    const end = this.#clock.now;
    this.#clock.skip(lost, time);
    const reason = changed ? 'format' : lost > 0 ? 'lost' : 'time';
    return { reason, time: end, duration: this.#clock.now - end, lost, format };
  }
}
