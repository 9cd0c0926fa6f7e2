import type { AudioFormat } from '../sound.js';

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

/** Seconds over which the jitter of capture times is averaged out. */
const SETTLING_SECONDS = 2;

/**
 * Follows the clock of a stream of blocks, and finds where the stream breaks: live, in a file or in a recording.
 * The clock counts samples, and is steered gently towards the capture times, so that exact ones are met exactly,
 * drift is followed and jitter is averaged out.
 */
export class GapTracker {
  readonly #maxJitter: number;
  #format: AudioFormat | undefined;
  /** Kept apart, since adding small durations to a date would pile up rounding errors. */
  #base = 0;
  #elapsed = 0;
  #lastDuration = 0;
  #lastStamp: number | undefined;
  #stamps = 0;

  /** A capture time that is off by more than `maxJitter` seconds is a jump. */
  constructor(maxJitter = 0.5) {
    this.#maxJitter = maxJitter;
  }

  /** Takes the next block. Gives the steadied time of its first sample, in seconds, and the gap before it. */
  next(
    { rate, channels }: AudioFormat,
    frames: number,
    { time, lost = 0 }: BlockTiming,
  ): { start: number; gap?: Gap } {
    const gap = this.#gapBefore({ rate, channels }, time, lost);
    if (time !== undefined) this.#steer(time);
    const start = this.#now;
    if (frames > 0) {
      this.#lastDuration = frames / rate;
      this.#elapsed += this.#lastDuration;
    }
    return { start, gap };
  }

  /** The time of the next sample. */
  get #now(): number {
    return this.#base + this.#elapsed;
  }

  #gapBefore(format: AudioFormat, time: number | undefined, lost: number): Gap | undefined {
    const last = this.#format;
    this.#format = format;
    if (!last) return undefined;
    const changed = format.rate !== last.rate || format.channels !== last.channels;
    if (!changed && !this.#isJump(time) && lost === 0) return undefined;
    const end = this.#now;
    if (time === undefined) this.#elapsed += lost * this.#lastDuration;
    else this.#set(time);
    const reason = changed ? 'format' : lost > 0 ? 'lost' : 'time';
    return { reason, time: end, duration: this.#now - end, lost, format };
  }

  /** Whether a capture time breaks with the one before, as after a pause, a seek or an overrun. */
  #isJump(time: number | undefined): boolean {
    if (time === undefined || this.#lastStamp === undefined) return false;
    const expected = Math.max(this.#now, this.#lastStamp + this.#lastDuration);
    // Times that only creep come from a sender that is faster than real time; its audio is unbroken.
    return time > expected + this.#maxJitter || time < this.#lastStamp - this.#maxJitter;
  }

  #steer(time: number): void {
    if (this.#lastStamp === undefined || Math.abs(time - this.#now) > this.#maxJitter) this.#set(time);
    const share = Math.max(1 / ++this.#stamps, Math.min(1, this.#lastDuration / SETTLING_SECONDS));
    this.#elapsed += share * (time - this.#now);
    this.#lastStamp = time;
  }

  #set(time: number): void {
    this.#base = time;
    this.#elapsed = 0;
    this.#stamps = 0;
  }
}
