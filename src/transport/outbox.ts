import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { type Frame, frameSize } from '../wire/frame.js';
import { Overflow, type Throttle } from './back-pressure.js';
import { ConnectionError } from './errors.js';

const LIMIT = 4 * 2 ** 20;

/** Keeps what is published while the bus is away. Beyond its limit, publishers wait. */
export class Outbox {
  readonly #overflow = new Overflow();
  #frames: [Frame, Throttle][] = [];
  #size = 0;

  get isEmpty(): boolean {
    return this.#frames.every(([frame]) => frame.withdrawn);
  }

  add(frame: Frame, source: Throttle): void {
    // Introspection describes the present, and is repeated after a reconnect.
    if (isWithin(frame.scope, RESERVED_SCOPE)) return;
    this.#frames.push([frame, source]);
    this.#size += frameSize(frame);
    if (this.#size > LIMIT) this.#overflow.add(source, frameSize(frame));
  }

  /** Hands over every frame that is still wanted, in order. */
  empty(send: (frame: Frame, source: Throttle) => void): void {
    const frames = this.#frames;
    this.#frames = [];
    this.#size = 0;
    for (const [frame, source] of frames) if (!frame.withdrawn) send(frame, source);
    this.#overflow.clear();
  }

  /** Gives the frames up; returns the error to report if there were any. */
  discard(url: string): ConnectionError | undefined {
    let count = 0;
    this.empty(() => count++);
    if (count === 0) return undefined;
    return new ConnectionError(`${count} event(s) were not sent, because ${url} was still away at close.`);
  }
}
