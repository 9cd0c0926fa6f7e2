import { InputError } from '../errors.js';
import type { BusEvent } from '../event/event.js';
import { Overflow, type Throttle } from '../transport/back-pressure.js';
import { Fifo } from './fifo.js';

const POLICIES = ['wait', 'drop-oldest', 'drop-newest'] as const;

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

function checked({
  size = 10_000,
  overflow = 'wait',
  stallTimeout = 2000,
}: QueueOptions): Required<QueueOptions> {
  if (!Number.isInteger(size) || size < 1)
    throw new InputError('queue.size must be a whole number, at least 1.');
  if (!POLICIES.includes(overflow))
    throw new InputError(`queue.overflow must be one of ${POLICIES.join(', ')}.`);
  if (!(stallTimeout > 0)) throw new InputError('queue.stallTimeout must be above 0 milliseconds.');
  return { size, overflow, stallTimeout };
}

/** The bounded queue in front of one listener or reader. */
export class EventQueue<Data> {
  readonly #options: Required<QueueOptions>;
  readonly #onStalled: () => void;
  readonly #entries = new Fifo<{ event: BusEvent<Data>; bytes: number }>();
  readonly #overflow = new Overflow();
  #bytes = 0;
  #dropped = 0;
  #stalled = false;
  #stallTimer: ReturnType<typeof setInterval> | undefined;
  #idleTicks = 0;

  /** `onStalled` is called when a `wait` queue starts to drop events. */
  constructor(options: QueueOptions, onStalled: () => void) {
    this.#options = checked(options);
    this.#onStalled = onStalled;
  }

  get length(): number {
    return this.#entries.length;
  }

  get dropped(): number {
    return this.#dropped;
  }

  push(event: BusEvent<Data>, bytes: number, source: Throttle): void {
    const { overflow } = this.#options;
    while (overflow === 'drop-oldest' && this.#isFull()) {
      this.shift();
      this.#dropped++;
    }
    if (this.#isFull()) {
      if (this.#bytes > MAX_BYTES) this.#stall();
      if (overflow === 'drop-newest' || this.#stalled) {
        this.#dropped++;
        return;
      }
      this.#overflow.add(source, bytes);
      this.#watchForStall();
    }
    this.#entries.push({ event, bytes });
    this.#bytes += bytes;
  }

  shift(): BusEvent<Data> | undefined {
    const entry = this.#entries.shift();
    if (!entry) return undefined;
    this.#bytes -= entry.bytes;
    this.#idleTicks = 0;
    if (this.#isFull()) {
      this.#overflow.drain(entry.bytes);
    } else {
      this.#stalled = false;
      this.stopHolding();
    }
    return entry.event;
  }

  /** Lets every publisher go on. */
  stopHolding(): void {
    if (this.#stallTimer !== undefined) clearInterval(this.#stallTimer);
    this.#stallTimer = undefined;
    this.#overflow.clear();
  }

  #isFull(): boolean {
    return this.#entries.length >= this.#options.size || this.#bytes >= FULL_BYTES;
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
    this.stopHolding();
    this.#onStalled();
  }
}
