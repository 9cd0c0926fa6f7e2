import { A_TIMEOUT, aNumber, checked, oneOf } from '../checks.js';
import type { BusEvent } from '../event/event.js';
import { Overflow, type Throttle } from '../transport/back-pressure.js';
import { Lane, type LaneEntry, NEWEST_GRACE_MS } from '../transport/lane.js';
import { LastingCondition } from '../transport/lasting-condition.js';
import { type Frame, frameSize } from '../wire/frame.js';

const POLICIES = ['wait', 'drop-oldest', 'drop-newest'] as const;

/** The queue in which events wait for one listener. */
export interface QueueOptions {
  /** Events that may wait for the handler; 10,000 unless given. The queue is also full at 32 MiB. */
  size?: number;
  /** What a full queue does. `wait`, the default, slows the publishers and loses nothing. */
  overflow?: (typeof POLICIES)[number];
  /** With `wait`: milliseconds without taking an event after which new ones are dropped; 2,000 unless given. */
  stallTimeout?: number;
}

const FULL_BYTES = 32 * 2 ** 20;
/** What was already on its way still arrives after publishers were slowed; this bounds it. */
const MAX_BYTES = 256 * 2 ** 20;
const STALL_TICKS = 8;

let turns = 0;

function checkedQueue({
  size = 10_000,
  overflow = 'wait',
  stallTimeout = 2000,
}: QueueOptions): Required<QueueOptions> {
  return {
    size: checked(size, aNumber({ min: 1, integer: true }), 'queue.size'),
    overflow: checked(overflow, oneOf(POLICIES), 'queue.overflow'),
    stallTimeout: checked(stallTimeout, A_TIMEOUT, 'queue.stallTimeout'),
  };
}

interface Entry<Data> extends LaneEntry {
  readonly event: BusEvent<Data>;
  /** Its place among all that joined any queue. */
  readonly turn: number;
}

/** What a queue tells its listener. */
export interface QueueWatcher {
  /** A `wait` queue starts to drop events. */
  stalled(): void;
  /** It has held publishers for over a second, or no longer does. Returns the name to blame. */
  holding(lasting: boolean): string | undefined;
  /** A `wait` queue drops live events, or no longer does. */
  behind(lasting: boolean): void;
}

/** The bounded queue in front of one listener or reader. Each live informer's events are bounded apart. */
export class EventQueue<Data> {
  readonly #options: Required<QueueOptions>;
  readonly #watcher: QueueWatcher;
  readonly #entries = new Lane<Entry<Data>>();
  readonly #live = new Map<string, Lane<Entry<Data>>>();
  readonly #overflow = new Overflow();
  readonly #holding = new LastingCondition(
    () => this.#overflow.isHolding,
    (lasting) => this.#overflow.blame(this.#watcher.holding(lasting)),
  );
  readonly #behind = new LastingCondition(
    () => this.#live.size > 0,
    (lasting) => this.#watcher.behind(lasting),
  );
  #dropped = 0;
  #stalled = false;
  #stallTimer: ReturnType<typeof setInterval> | undefined;
  #idleTicks = 0;

  constructor(options: QueueOptions, watcher: QueueWatcher) {
    this.#options = checkedQueue(options);
    this.#watcher = watcher;
  }

  get length(): number {
    let { length } = this.#entries;
    if (this.#live.size > 0) for (const lane of this.#live.values()) length += lane.length;
    return length;
  }

  get dropped(): number {
    return this.#dropped;
  }

  get firstTurn(): number {
    return (this.#live.size > 0 ? this.#earliestLane() : this.#entries).first?.turn ?? 0;
  }

  push(event: BusEvent<Data>, frame: Frame, source: Throttle): void {
    const { overflow } = this.#options;
    const bytes = frameSize(frame);
    if (frame.maxAge > 0) {
      const lane = this.#live.get(frame.senderId) ?? new Lane();
      this.#live.set(frame.senderId, lane);
      lane.push({ event, bytes, turn: turns++, expires: performance.now() + frame.maxAge });
      this.#dropStale();
      return;
    }
    while (overflow === 'drop-oldest' && this.#isFull()) {
      this.#entries.shift();
      this.#dropped++;
    }
    if (this.#isFull()) {
      if (this.#entries.bytes > MAX_BYTES) this.#stall();
      if (overflow === 'drop-newest' || this.#stalled) {
        this.#dropped++;
        return;
      }
      this.#overflow.add(source, bytes);
      this.#holding.watch();
      this.#watchForStall();
    }
    this.#entries.push({ event, bytes, turn: turns++, expires: Number.POSITIVE_INFINITY });
  }

  /** The event that came first, of those that are not stale. */
  shift(): BusEvent<Data> | undefined {
    const lane = this.#live.size > 0 ? this.#earliestLane() : this.#entries;
    const entry = lane.shift();
    if (!entry) return undefined;
    this.#idleTicks = 0;
    if (lane !== this.#entries) {
      if (lane.length === 0) this.#live.delete(entry.event.senderId);
    } else if (this.#isFull()) {
      this.#overflow.drain(entry.bytes);
    } else {
      this.#stalled = false;
      this.#stopHolding();
    }
    return entry.event;
  }

  /** Counts live events that came too late, or waited too long. */
  countStale(count: number): void {
    this.#dropped += count;
    if (this.#options.overflow === 'wait') this.#behind.declare();
  }

  /** Lets every publisher go on. What is queued can still be taken. */
  close(): void {
    this.#stopHolding();
    this.#holding.stop();
    this.#behind.stop();
  }

  #earliestLane(): Lane<Entry<Data>> {
    this.#dropStale();
    let earliest = this.#entries;
    for (const lane of this.#live.values()) {
      if ((lane.first?.turn ?? 0) < (earliest.first?.turn ?? Number.POSITIVE_INFINITY)) earliest = lane;
    }
    return earliest;
  }

  #dropStale(): void {
    for (const [senderId, lane] of this.#live) {
      const count = lane.dropStale(NEWEST_GRACE_MS, this.#options.size);
      if (lane.length === 0) this.#live.delete(senderId);
      if (count > 0) this.countStale(count);
    }
  }

  #stopHolding(): void {
    if (this.#stallTimer !== undefined) clearInterval(this.#stallTimer);
    this.#stallTimer = undefined;
    this.#overflow.clear();
  }

  #isFull(): boolean {
    return this.#entries.length >= this.#options.size || this.#entries.bytes >= FULL_BYTES;
  }

  #watchForStall(): void {
    if (this.#stallTimer !== undefined) return;
    this.#idleTicks = 0;
    // Counted in ticks, so that a pause of the whole process is not blamed on this listener.
    const tick = (): void => {
      if (++this.#idleTicks > STALL_TICKS) this.#stall();
    };
    this.#stallTimer = setInterval(tick, Math.min(this.#options.stallTimeout / STALL_TICKS, 2 ** 31 - 1));
  }

  #stall(): void {
    if (this.#stalled) return;
    this.#stalled = true;
    this.#stopHolding();
    this.#watcher.stalled();
  }
}
