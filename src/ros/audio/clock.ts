// Capture times for audio that has come through ROS. All times are seconds.
import { CaptureClock } from '../../audio/capture/clock.js';
import { type AudioBlock, frameCount } from '../../audio/sound.js';

/** A robot's clock that is closer than this to ours counts as synchronised. */
const MAX_SKEW = 1;
/** Seconds a second by which two clocks may drift apart. */
const MAX_DRIFT = 0.001;

/** Turns a robot's stamps into our time. Unlike arrivals, they are untouched by the network's delays. */
export class RobotClock {
  /** What is added to a stamp: 0 while the clocks are synchronised. */
  offset = 0;
  /** The least that arrivals have lately lagged their stamps. */
  #lag = 0;
  #last: { stamp: number; arrival: number } | undefined;

  ourTime(stamp: number, arrival: number): number {
    const last = this.#last;
    const goesOn = last && stamp > last.stamp - MAX_SKEW;
    const bound = goesOn ? this.#lag + MAX_DRIFT * (arrival - last.arrival) : Infinity;
    this.#lag = Math.min(arrival - stamp, bound);
    this.#last = { stamp, arrival };
    if (this.offset !== 0 || Math.abs(this.#lag) > MAX_SKEW) this.offset = this.#lag;
    return stamp + this.offset;
  }
}

/** Audio that is later than this was either held up or has had a break. */
const MAX_LATE = 0.5;
/** It was a break if the audio gains less than `MIN_GAIN` within `PATIENCE`, or is still late after `MAX_HELD`. */
const MIN_GAIN = 0.05;
const PATIENCE = 0.3;
const MAX_HELD = 30;

export interface Timed<Item> {
  readonly item: Item;
  /** The capture time of its first sample. */
  readonly time: number;
}

const durationOf = (block: AudioBlock): number => frameCount(block) / block.rate;

/**
 * Counts samples, steered by times that can only be late. Audio that is very late waits here until the next
 * shows why: what was held up comes in a burst and goes on seamlessly, and a break is put where it happened.
 */
export class SteadyClock<Item extends { block: AudioBlock }> {
  #clock: CaptureClock | undefined;
  #rate = 0;
  #held: Item[] = [];
  #heldSeconds = 0;
  /** The least lateness of what is held, and the last one that was a gain. */
  #least = Infinity;
  #gain = { late: Infinity, end: 0 };

  /** The item was all captured by `end`. `missing` is audio that is known to be lost before it. */
  push(item: Item, end: number, missing = 0): Timed<Item>[] {
    const { block } = item;
    const earlier = block.rate !== this.#rate || missing > 0 ? this.flush() : [];
    if (!this.#clock || block.rate !== this.#rate) this.#restart(block.rate, end - durationOf(block));
    else if (missing > 0)
      this.#restart(block.rate, Math.min(this.#next + missing, Math.max(this.#next, end)));
    this.#held.push(item);
    this.#heldSeconds += durationOf(block);
    const late = end - this.#next - this.#heldSeconds;
    // The tail of a burst is still late, and would steer the count astray.
    if (late <= MAX_LATE) return [...earlier, ...this.#release(this.#held.length > 1 ? end - late : end)];
    this.#least = Math.min(this.#least, late);
    if (late < this.#gain.late - MIN_GAIN) this.#gain = { late, end };
    const isBreak = end - this.#gain.end >= PATIENCE || this.#heldSeconds > MAX_HELD;
    return isBreak ? [...earlier, ...this.flush()] : earlier;
  }

  /** What is still held, as after a break. */
  flush(): Timed<Item>[] {
    if (this.#held.length === 0) return [];
    this.#restart(this.#rate, this.#next + this.#least);
    return this.#release(this.#next + this.#heldSeconds);
  }

  get #next(): number {
    return this.#clock?.stamp(0) ?? 0;
  }

  #restart(rate: number, time: number): void {
    this.#rate = rate;
    this.#clock = new CaptureClock(rate);
    this.#clock.arrived(0, time);
  }

  #release(end: number): Timed<Item>[] {
    const clock = this.#clock as CaptureClock;
    const items = this.#held.splice(0);
    clock.arrived(Math.round(this.#heldSeconds * this.#rate), end);
    this.#heldSeconds = 0;
    this.#least = Infinity;
    this.#gain = { late: Infinity, end };
    return items.map((item) => ({ item, time: clock.stamp(frameCount(item.block)) }));
  }
}
