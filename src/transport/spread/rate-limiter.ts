import { Overflow, type Throttle } from '../back-pressure.js';

/** Messages that may go out at once after a pause: a quarter of what a listener may fall behind. */
const BURST = 250;
const STEP_MS = 5;

type Write = (message: Uint8Array, source: Throttle) => void;

/**
 * Limits the rate of messages. The daemon slows no sender for a listener's sake: it ends the session
 * of whoever falls 1000 messages behind, which at full speed takes a pause of a few milliseconds.
 */
export class RateLimiter {
  readonly #perMillisecond: number;
  readonly #write: Write;
  readonly #overflow = new Overflow();
  #queue: [Uint8Array, Throttle][] = [];
  #allowance = BURST;
  #refilled = performance.now();
  #timer: NodeJS.Timeout | undefined;
  readonly #onEmpty: (() => void)[] = [];

  /** `rate` is in messages a second; 0 is no limit. */
  constructor(rate: number, write: Write) {
    this.#perMillisecond = rate / 1000;
    this.#write = write;
  }

  /** Writes the message now, or in its turn while `source` waits. */
  add(message: Uint8Array, source: Throttle): void {
    if (this.#queue.length === 0 && this.#take(1) === 1) {
      this.#write(message, source);
      return;
    }
    this.#queue.push([message, source]);
    this.#overflow.add(source, message.length);
    this.#timer ??= setInterval(() => this.#step(), STEP_MS);
  }

  /** Calls back once every message has been written. */
  whenEmpty(callback: () => void): void {
    if (this.#queue.length === 0) callback();
    else this.#onEmpty.push(callback);
  }

  /** Drops what is queued. */
  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#queue = [];
    this.#overflow.clear();
  }

  /** How many of the wanted messages may go now. */
  #take(wanted: number): number {
    if (this.#perMillisecond === 0) return wanted;
    const now = performance.now();
    this.#allowance = Math.min(BURST, this.#allowance + (now - this.#refilled) * this.#perMillisecond);
    this.#refilled = now;
    const granted = Math.min(wanted, Math.floor(this.#allowance));
    this.#allowance -= granted;
    return granted;
  }

  #step(): void {
    let bytes = 0;
    for (const [message, source] of this.#queue.splice(0, this.#take(this.#queue.length))) {
      this.#write(message, source);
      bytes += message.length;
    }
    if (this.#queue.length > 0) {
      if (bytes > 0) this.#overflow.drain(bytes);
      return;
    }
    this.stop();
    for (const callback of this.#onEmpty.splice(0)) callback();
  }
}
