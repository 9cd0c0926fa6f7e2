/** Seconds of time, and of audio, over which the least delayed read is sought. */
const WINDOW = 1;
/** The share of an error that is corrected each second, and the fastest correction in seconds a second. */
const GAIN = 0.25;
const MAX_SLEW = 0.01;
/** Seconds. Audio that is later than this has had a break; audio that is this early is not live. */
const MAX_LATE = 0.5;
const MAX_EARLY = 2;
/** Audio that is ahead of the clock is live all the same once it has kept this near to real time for so many windows. */
const STEADY = 0.02;
const STEADY_WINDOWS = 2;
/** For so many windows, audio that is late and not yet steady may still be a backlog. */
const BACKLOG_WINDOWS = 15;

/**
 * Capture times for audio that arrives through a pipe, in seconds on the caller's monotonic clock.
 * Counting samples alone drifts with the device's crystal, and arrival times alone jitter. But a read
 * can only be late, so the earliest of each second shows the true time, and the count is steered to that.
 */
export class CaptureClock {
  readonly #rate: number;
  readonly #hasBacklog: boolean;
  /** The time of frame 0, were the device's rate exact from there on. */
  #origin: number | undefined;
  #slew = 0;
  #received = 0;
  #stamped = 0;
  #lastEarliest = Infinity;
  #steadyWindows = 0;
  #lateWindows = 0;
  #window = { time: 0, received: 0, earliest: Infinity };

  /** With `hasBacklog`, seconds of audio can wait on the way and come later, as on a network. */
  constructor(rate: number, hasBacklog = false) {
    this.#hasBacklog = hasBacklog;
    this.#rate = rate;
  }

  /** Notes that `frames` more had been captured by `time`. */
  arrived(frames: number, time: number): void {
    this.#received += frames;
    const origin = time - this.#received / this.#rate;
    if (this.#origin === undefined) {
      this.#origin = origin;
      this.#window.time = time;
    }
    const window = this.#window;
    window.earliest = Math.min(window.earliest, origin);
    if (time - window.time < WINDOW || this.#received - window.received < WINDOW * this.#rate) return;
    const error = window.earliest - this.#origin;
    const isSteady = Math.abs(window.earliest - this.#lastEarliest) < STEADY * WINDOW;
    this.#steadyWindows = isSteady ? this.#steadyWindows + 1 : 0;
    this.#lastEarliest = window.earliest;
    this.#lateWindows = error > MAX_LATE ? this.#lateWindows + 1 : 0;
    const mayCatchUp = this.#hasBacklog && !isSteady && this.#lateWindows < BACKLOG_WINDOWS;
    const jumps =
      (error > MAX_LATE && !mayCatchUp) || (error < -MAX_LATE && this.#steadyWindows >= STEADY_WINDOWS);
    const steerable = !jumps && error >= -MAX_EARLY && error <= MAX_LATE;
    if (jumps) this.#origin = window.earliest;
    this.#slew = steerable ? Math.max(-MAX_SLEW, Math.min(MAX_SLEW, GAIN * error)) : 0;
    this.#window = { time, received: this.#received, earliest: Infinity };
  }

  /** The capture time of the first of the next `frames`. */
  stamp(frames: number): number {
    const origin = this.#origin ?? 0;
    const time = origin + this.#stamped / this.#rate;
    this.#origin = origin + (this.#slew * frames) / this.#rate;
    this.#stamped += frames;
    return time;
  }
}
