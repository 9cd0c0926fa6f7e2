import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import type { Frame } from '../wire/frame.js';
import { type Throttle, UNTHROTTLED } from './back-pressure.js';
import { ConnectionError } from './errors.js';
import { SendQueue } from './send-queue.js';

const LIMIT = 4 * 2 ** 20;

/** Keeps what is published while the bus is away. Beyond its limit, publishers wait. */
export class Outbox {
  readonly #queue = new SendQueue(LIMIT, { outage: true });
  #requests: Frame[] = [];

  /** Whether anything waits that would be missed. */
  get isEmpty(): boolean {
    return this.#queue.length === this.#requests.filter(({ withdrawn }) => withdrawn).length;
  }

  add(frame: Frame, source: Throttle): void {
    // Introspection describes the present, and is repeated after a reconnect.
    if (isWithin(frame.scope, RESERVED_SCOPE)) return;
    this.#queue.add(frame, source);
    if (frame.method === 'REQUEST' && frame.maxAge === 0) this.#requests.push(frame);
  }

  /** Hands over every frame that is still wanted, each informer's in order. */
  empty(send: (frame: Frame, source: Throttle) => void): void {
    this.#requests = [];
    this.#queue.empty((frame) => send(frame, UNTHROTTLED));
  }

  /** Gives the frames up; returns the error to report if any was not live. */
  discard(url: string): ConnectionError | undefined {
    let count = 0;
    this.empty(({ maxAge }) => {
      if (maxAge === 0) count++;
    });
    if (count === 0) return undefined;
    return new ConnectionError(`${count} event(s) were not sent, because ${url} was still away at close.`);
  }
}
