import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import type { ConnectionLimits } from '../options.js';
import { ReconnectingTransport } from '../reconnecting-transport.js';
import { SendQueue } from '../send-queue.js';
import type { Dialer, Session } from '../session.js';
import type { Transport, TransportHost } from '../transport.js';

export interface SessionSettings extends ConnectionLimits {
  readonly url: string;
  readonly host: TransportHost;
}

const TIMING = { rejoinGrace: 750, closePatience: 3000 };
/** Bytes waiting for a congested broker before publishers wait. */
const LIMIT = 2 ** 20;

/** Keeps frames in a `SendQueue` while a broker's session is congested, and not in its socket. */
class QueuedSession implements Session, Throttle {
  readonly url: string;
  readonly closed: Session['closed'];
  readonly #session: Session;
  readonly #queue = new SendQueue(LIMIT);
  #held = 0;

  constructor(session: Session) {
    this.url = session.url;
    this.closed = session.closed.finally(() => this.#queue.empty(() => {}));
    this.#session = session;
  }

  get isOpen(): boolean {
    return this.#session.isOpen;
  }

  send(frame: Frame, source: Throttle): void {
    if (this.#held === 0 && this.#queue.laneCount === 0) this.#session.send(frame, this);
    else this.#queue.add(frame, source);
  }

  subscribe(scope: string, group?: string): Promise<void> {
    return this.#session.subscribe(scope, group);
  }

  unsubscribe(scope: string, group?: string): void {
    this.#session.unsubscribe(scope, group);
  }

  flush(): Promise<unknown> {
    this.#sendAll();
    return this.#session.flush();
  }

  end(): void {
    this.#sendAll();
    this.#session.end();
  }

  hold(bytes: number): void {
    this.#held += bytes;
  }

  release(bytes: number): void {
    this.#held -= bytes;
    // Not at once: the session is in the middle of its own work.
    if (this.#held === 0) queueMicrotask(() => this.#sendWaiting());
  }

  #sendWaiting(): void {
    while (this.#held === 0 && this.isOpen) {
      const frame = this.#queue.shift();
      if (!frame) return;
      this.#session.send(frame, this);
    }
  }

  #sendAll(): void {
    if (this.isOpen) this.#queue.empty((frame) => this.#session.send(frame, this));
  }
}

/** A transport through a server of another project: NATS or Spread. */
export function openBroker(
  dialer: Omit<Dialer, keyof typeof TIMING>,
  host: TransportHost,
): Promise<Transport> {
  const dial = async (signal: AbortSignal): Promise<Session> => new QueuedSession(await dialer.dial(signal));
  return ReconnectingTransport.open({ ...dialer, ...TIMING, dial }, host);
}
