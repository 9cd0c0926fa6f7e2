/** Seconds over which the jitter of capture times is averaged out. */
const SETTLING_SECONDS = 2;

/**
 * The time of a stream's next sample, in seconds. It counts samples, and is steered gently towards the
 * capture times, so that exact ones are met exactly, drift is followed and jitter is averaged out.
 */
export class StreamClock {
  readonly #maxJitter: number;
  /** Kept apart, since adding small durations to a date would pile up rounding errors. */
  #base = 0;
  #elapsed = 0;
  #lastDuration = 0;
  #lastStamp: number | undefined;
  #stamps = 0;

  constructor(maxJitter: number) {
    this.#maxJitter = maxJitter;
  }

  get now(): number {
    return this.#base + this.#elapsed;
  }

  /** Whether a capture time breaks with the one before, as after a pause, a seek or an overrun. */
  isJump(time: number): boolean {
    if (this.#lastStamp === undefined) return false;
    const expected = Math.max(this.now, this.#lastStamp + this.#lastDuration);
    // Times that only creep come from a sender that is faster than real time; its audio is unbroken.
    return time > expected + this.#maxJitter || time < this.#lastStamp - this.#maxJitter;
  }

  /** Moves past a gap: to `time` if that is known, else by `lost` blocks as long as the last. */
  skip(lost: number, time: number | undefined): void {
    if (time === undefined) this.#elapsed += lost * this.#lastDuration;
    else this.#set(time);
  }

  /** Takes the capture time of the next sample. */
  steer(time: number): void {
    if (this.#lastStamp === undefined || Math.abs(time - this.now) > this.#maxJitter) this.#set(time);
    const share = Math.max(1 / ++this.#stamps, Math.min(1, this.#lastDuration / SETTLING_SECONDS));
    this.#elapsed += share * (time - this.now);
    this.#lastStamp = time;
  }

  advance(duration: number): void {
    this.#elapsed += duration;
    this.#lastDuration = duration;
  }

  #set(time: number): void {
    this.#base = time;
    this.#elapsed = 0;
    this.#stamps = 0;
  }
}
