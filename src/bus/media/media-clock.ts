import { now } from '../../event/clock.js';
import { delay } from '../../schedule.js';

/** Where playback gets its time from. */
export interface Timer {
  /** Milliseconds on a clock that is never set. */
  elapsed(): number;
  /** Microseconds since the Unix epoch. */
  date(): number;
  /** Resolves after about `milliseconds`, or as soon as `signal` aborts. */
  sleep(milliseconds: number, signal: AbortSignal): Promise<void>;
}

/** Well below the longest delay that setTimeout takes. */
const MAX_SLEEP_MS = 3_600_000;

export const SYSTEM_TIMER: Timer = {
  elapsed: () => performance.now(),
  date: now,
  sleep: (milliseconds, signal) => delay(Math.min(Math.ceil(milliseconds), MAX_SLEEP_MS), signal),
};

/** A position in media, in milliseconds. It is computed from one anchor, so late timers do not add up. */
export class MediaClock {
  readonly #timer: Timer;
  #rate = 1;
  #anchor = 0;
  #runningSince: number | undefined;

  constructor(timer: Timer) {
    this.#timer = timer;
  }

  get position(): number {
    if (this.#runningSince === undefined) return this.#anchor;
    return this.#anchor + (this.#timer.elapsed() - this.#runningSince) * this.#rate;
  }

  get rate(): number {
    return this.#rate;
  }

  /** Goes on from `position` at another rate. */
  changeRate(rate: number, position: number): void {
    this.#anchor = position;
    if (this.#runningSince !== undefined) this.#runningSince = this.#timer.elapsed();
    this.#rate = rate;
  }

  run(): void {
    this.#runningSince ??= this.#timer.elapsed();
  }

  holdAt(position: number): void {
    this.#anchor = position;
    this.#runningSince = undefined;
  }

  rewind(milliseconds: number): void {
    this.#anchor -= milliseconds;
  }

  /** Real milliseconds until the running clock reaches `position`. */
  timeUntil(position: number): number {
    return (position - this.position) / this.#rate;
  }
}
