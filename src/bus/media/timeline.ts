import type { Timer } from './media-clock.js';
import type { Cue, MediaItem } from './source.js';

/** A shorter interruption is closed up, since a listener would take it for jitter. In microseconds. */
export const SHORTEST_BREAK = 1_000_000;

/** Gives each delivered item its cue. */
export class Timeline {
  readonly #timer: Timer;
  /** The capture time of position 0, and that of the end of the last item. */
  #origin = 0;
  #reached = Number.NEGATIVE_INFINITY;
  #jumped = true;
  #resumed = true;
  #interrupted = true;

  constructor(timer: Timer) {
    this.#timer = timer;
  }

  jump(): void {
    this.#jumped = this.#interrupted = true;
  }

  resume(): void {
    this.#resumed = this.#interrupted = true;
  }

  lap(length: number): void {
    this.#jumped = true;
    this.#origin += length * 1000;
  }

  cue({ position, duration = 0 }: MediaItem): Cue {
    if (this.#interrupted) {
      const date = this.#timer.date();
      this.#origin = (date - this.#reached > SHORTEST_BREAK ? date : this.#reached) - position * 1000;
    }
    const time = this.#origin + position * 1000;
    const cue = { time: Math.round(time), jumped: this.#jumped, resumed: this.#resumed };
    this.#reached = time + duration * 1000;
    this.#jumped = this.#resumed = this.#interrupted = false;
    return cue;
  }
}
