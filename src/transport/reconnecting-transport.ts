import { messageOf, type RsbError } from '../errors.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { stayConnected } from '../reconnect.js';
import { atMost, delay } from '../schedule.js';
import type { Frame } from '../wire/frame.js';
import { type Throttle, UNTHROTTLED } from './back-pressure.js';
import { AccessDeniedError, ConnectionError, RefusedError } from './errors.js';
import { SendQueue } from './send-queue.js';
import type { Dialer, Session } from './session.js';
import type { Done, Transport, TransportHost } from './transport.js';

const RETRY_MS = 200;
/** A server that has turned this client away is asked less often. */
const REFUSED_RETRY_MS = 2500;

const isRefusal = (error: unknown): error is RsbError =>
  error instanceof AccessDeniedError || error instanceof RefusedError;

const subscriptionKey = (scope: string, group = ''): string => `${scope} ${group}`;

const OUTBOX_LIMIT = 4 * 2 ** 20;

/** Keeps what is published while the bus is away. Beyond its limit, publishers wait. */
class Outbox {
  readonly #queue = new SendQueue(OUTBOX_LIMIT, { outage: true });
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

/** A transport made of one session after another. Subscriptions and unsent events outlast each. */
export class ReconnectingTransport implements Transport {
  /** That of the first session: the bus pairs each loss with its recovery by this text. */
  readonly url: string;
  readonly maxFrameSize: number;
  readonly hasGroups: boolean;
  readonly #dialer: Dialer;
  readonly #host: TransportHost;
  readonly #subscriptions = new Map<string, { scope: string; group?: string }>();
  readonly #outbox = new Outbox();
  readonly #stopped = new AbortController();
  readonly #reconnecting: Promise<void>;
  #session: Session;
  /** `away` lasts from the loss of a session until the outbox has been given to the next one. */
  #state: 'connected' | 'away' = 'connected';
  readonly #onOutboxSent: (() => void)[] = [];

  private constructor(dialer: Dialer, host: TransportHost, session: Session) {
    this.url = session.url;
    this.maxFrameSize = dialer.maxFrameSize;
    this.hasGroups = dialer.checkGroup !== undefined;
    this.#dialer = dialer;
    this.#host = host;
    this.#session = session;
    this.#reconnecting = stayConnected(session, {
      signal: this.#stopped.signal,
      dial: () => this.#rejoin(),
      pause: (error) => (isRefusal(error) ? REFUSED_RETRY_MS : RETRY_MS),
      // An absent server was reported when the session ended; a refusal is news.
      onFailure: (error) => isRefusal(error) && host.report(error),
      onLost: (reason) => this.#onLost(reason),
      onBack: () => this.#onBack(),
    });
  }

  static async open(dialer: Dialer, host: TransportHost): Promise<Transport> {
    return new ReconnectingTransport(dialer, host, await dialer.dial(new AbortController().signal));
  }

  get clientCount(): number | undefined {
    return this.#session.clientCount;
  }

  send(frame: Frame, source: Throttle): Done {
    if (this.#state === 'connected' && this.#session.isOpen) return this.#session.send(frame, source);
    this.#outbox.add(frame, source);
  }

  async subscribe(scope: string, group?: string): Promise<void> {
    if (group !== undefined) this.#dialer.checkGroup?.(group);
    this.#subscriptions.set(subscriptionKey(scope, group), { scope, group });
    if (this.#session.isOpen) await this.#session.subscribe(scope, group);
  }

  unsubscribe(scope: string, group?: string): void {
    this.#subscriptions.delete(subscriptionKey(scope, group));
    if (this.#session.isOpen) this.#session.unsubscribe(scope, group);
  }

  async flush(): Promise<void> {
    if (!this.#outbox.isEmpty) await this.#outboxSent();
    await this.#session.flush();
  }

  async close(): Promise<void> {
    if (!this.#outbox.isEmpty) await this.#outboxSent();
    this.#stopped.abort();
    const wasOpen = this.#session.isOpen;
    this.#session.end();
    const [reason] = await Promise.all([this.#session.closed, this.#reconnecting]);
    if (wasOpen && reason) this.#host.report(this.#lost(reason));
    const unsent = this.#outbox.discard(this.url);
    if (unsent) this.#host.report(unsent);
  }

  async #outboxSent(): Promise<void> {
    const sent = new Promise<void>((resolve) => this.#onOutboxSent.push(resolve));
    await atMost(this.#dialer.closePatience, sent);
  }

  #onLost(reason: RsbError | string | undefined): void {
    this.#state = 'away';
    this.#host.status({ connected: false, url: this.url, error: reason ? this.#lost(reason) : undefined });
  }

  async #rejoin(): Promise<Session> {
    const { signal } = this.#stopped;
    const session = await this.#dialer.dial(signal);
    if (!signal.aborted) {
      this.#session = session;
      await Promise.all(
        Array.from(this.#subscriptions.values(), ({ scope, group }) =>
          session.subscribe(scope, group).catch((error: RsbError) => this.#host.report(error)),
        ),
      );
      await delay(this.#dialer.rejoinGrace, signal);
    }
    if (session.isOpen && !signal.aborted) return session;
    if (signal.aborted) session.end();
    throw this.#lost((await session.closed) ?? 'the connection was closed');
  }

  #onBack(): void {
    this.#state = 'connected';
    this.#outbox.empty((frame, source) => this.#session.send(frame, source));
    for (const resolve of this.#onOutboxSent.splice(0)) resolve();
    this.#host.status({ connected: true, url: this.url });
  }

  #lost(reason: RsbError | string): ConnectionError {
    return new ConnectionError(
      `Lost ${this.#session.url}: ${messageOf(reason)}. Events on their way may be missing.`,
      typeof reason === 'string' ? undefined : { cause: reason },
    );
  }
}
