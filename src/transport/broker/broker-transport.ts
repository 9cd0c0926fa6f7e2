import type { RsbError } from '../../errors.js';
import { atMost, delay } from '../../schedule.js';
import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import { AccessDeniedError, ConnectionError } from '../errors.js';
import { Outbox } from '../outbox.js';
import type { Transport, TransportHost } from '../transport.js';
import type { Broker, Session } from './session.js';

const RETRY_MS = 250;
/** A broker that has refused the credentials is asked less often. */
const DENIED_RETRY_MS = 2000;
/** After an outage, events wait this long, so that listeners elsewhere are back before they go out. */
const REJOIN_GRACE_MS = 750;
/** How long `close` waits for an absent broker when events are waiting for it. */
const CLOSE_PATIENCE_MS = 3000;

const subscriptionKey = (scope: string, group = ''): string => `${scope} ${group}`;

/** A transport made of one session after another. Subscriptions and unsent events outlast each. */
export class BrokerTransport implements Transport {
  /** That of the first session: the bus pairs each loss with its recovery by this text. */
  readonly url: string;
  readonly maxFrameSize: number;
  readonly hasGroups: boolean;
  readonly #broker: Broker;
  readonly #host: TransportHost;
  readonly #subscriptions = new Map<string, { scope: string; group?: string }>();
  readonly #outbox = new Outbox();
  readonly #stopped = new AbortController();
  #session: Session;
  /** Set from the loss of a session until the outbox has been given to the next one. */
  #recovery: Promise<void> | undefined;

  private constructor(broker: Broker, host: TransportHost, session: Session) {
    this.url = session.url;
    this.maxFrameSize = broker.maxFrameSize;
    this.hasGroups = broker.checkGroup !== undefined;
    this.#broker = broker;
    this.#host = host;
    this.#session = session;
    void this.#stayConnected();
  }

  static async open(broker: Broker, host: TransportHost): Promise<Transport> {
    return new BrokerTransport(broker, host, await broker.dial(new AbortController().signal));
  }

  send(frame: Frame, source: Throttle): void {
    if (this.#session.isOpen && !this.#recovery) this.#session.send(frame, source);
    else this.#outbox.add(frame, source);
  }

  async subscribe(scope: string, group?: string): Promise<void> {
    if (group !== undefined) this.#broker.checkGroup?.(group);
    this.#subscriptions.set(subscriptionKey(scope, group), { scope, group });
    if (this.#session.isOpen) await this.#session.subscribe(scope, group);
  }

  unsubscribe(scope: string, group?: string): void {
    this.#subscriptions.delete(subscriptionKey(scope, group));
    if (this.#session.isOpen) this.#session.unsubscribe(scope, group);
  }

  async close(): Promise<void> {
    if (!this.#outbox.isEmpty) await atMost(CLOSE_PATIENCE_MS, this.#recovered());
    this.#stopped.abort();
    await this.#recovery;
    const wasOpen = this.#session.isOpen;
    this.#session.end();
    const reason = await this.#session.closed;
    if (wasOpen && reason) this.#host.report(this.#lost(reason));
    const unsent = this.#outbox.discard(this.url);
    if (unsent) this.#host.report(unsent);
  }

  async #recovered(): Promise<void> {
    if (!this.#recovery) await this.#session.closed;
    await this.#recovery;
  }

  async #stayConnected(): Promise<void> {
    for (;;) {
      const reason = await this.#session.closed;
      if (this.#stopped.signal.aborted) return;
      this.#recovery = this.#recover(this.#lost(reason));
      await this.#recovery;
    }
  }

  async #recover(error: RsbError): Promise<void> {
    const { signal } = this.#stopped;
    this.#host.status({ connected: false, url: this.url, error });
    do {
      await this.#redial();
      await delay(REJOIN_GRACE_MS, signal);
      if (signal.aborted) return;
    } while (!this.#session.isOpen);
    this.#recovery = undefined;
    this.#outbox.empty((frame, source) => this.#session.send(frame, source));
    this.#host.status({ connected: true, url: this.url });
  }

  async #redial(): Promise<void> {
    const { signal } = this.#stopped;
    let denied = false;
    while (!signal.aborted) {
      try {
        this.#session = await this.#broker.dial(signal);
        await this.#resubscribe();
        return;
      } catch (error) {
        // An absent broker was reported when the session ended; a refusal is news.
        if (error instanceof AccessDeniedError && !denied) this.#host.report(error);
        denied = error instanceof AccessDeniedError;
        await delay(denied ? DENIED_RETRY_MS : RETRY_MS * (0.5 + Math.random() / 2), signal);
      }
    }
  }

  async #resubscribe(): Promise<void> {
    const report = (error: RsbError): void => this.#host.report(error);
    const subscriptions = [...this.#subscriptions.values()];
    await Promise.all(
      subscriptions.map(({ scope, group }) => this.#session.subscribe(scope, group).catch(report)),
    );
  }

  #lost(reason = 'the connection was closed'): ConnectionError {
    return new ConnectionError(`Lost ${this.#session.url}: ${reason}. Events on their way may be missing.`);
  }
}
