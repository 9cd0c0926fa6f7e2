import { codeOf, messageOf, type RsbError } from '../../errors.js';
import { atMost, delay } from '../../schedule.js';
import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import { ConnectionError } from '../errors.js';
import { Hub, joinHub } from '../hub.js';
import { Outbox } from '../outbox.js';
import type { Transport, TransportHost } from '../transport.js';
import { ClientLink } from './client-link.js';
import type { Endpoint } from './endpoint.js';
import { StreamServer } from './stream-server.js';

const RETRY_MS = 150;
/** After an outage, events wait this long, so that listeners elsewhere are back before they go out. */
const REJOIN_GRACE_MS = 500;
const ELECTION_ROUNDS = 5;

/** RSB's socket protocol over any byte stream: as client, as server, or as whichever is needed. */
export class StreamTransport implements Transport {
  readonly #endpoint: Endpoint;
  readonly #host: TransportHost;
  readonly #scopes = new Set<string>();
  readonly #outbox = new Outbox();
  readonly #stopped = new AbortController();
  #link: ClientLink | undefined;
  #serving: { server: StreamServer; member: Transport } | undefined;
  /** Set from the loss of the server until the outbox has been sent to the next one. */
  #recovery: Promise<void> | undefined;

  private constructor(endpoint: Endpoint, host: TransportHost) {
    this.#endpoint = endpoint;
    this.#host = host;
  }

  static async open(endpoint: Endpoint, host: TransportHost): Promise<Transport> {
    const transport = new StreamTransport(endpoint, host);
    await transport.#join();
    void transport.#stayConnected();
    return transport;
  }

  get url(): string {
    return this.#serving?.server.url ?? this.#endpoint.url;
  }

  get clientCount(): number | undefined {
    return this.#serving?.server.clientCount;
  }

  get maxFrameSize(): number {
    return this.#endpoint.limits.maxFrameSize;
  }

  send(frame: Frame, source: Throttle): void {
    const route = this.#recovery ? undefined : this.#route();
    if (route) route.send(frame, source);
    else this.#outbox.add(frame, source);
  }

  async subscribe(scope: string): Promise<void> {
    this.#scopes.add(scope);
    await (this.#serving?.member ?? this.#link)?.subscribe(scope);
  }

  unsubscribe(scope: string): void {
    this.#scopes.delete(scope);
    (this.#serving?.member ?? this.#link)?.unsubscribe(scope);
  }

  async close(): Promise<void> {
    if (!this.#outbox.isEmpty)
      await atMost(REJOIN_GRACE_MS + this.#endpoint.limits.stallTimeout, this.#recovered());
    this.#stopped.abort();
    const link = this.#link;
    const wasOpen = link?.isOpen;
    link?.end();
    const [failure] = await Promise.all([link?.closed, this.#recovery]);
    await this.#serving?.member.close();
    await this.#serving?.server.close();
    if (wasOpen && failure) this.#host.report(this.#lost(failure));
    const unsent = this.#outbox.discard(this.url);
    if (unsent) this.#host.report(unsent);
  }

  #route(): Pick<Transport, 'send'> | undefined {
    const link = this.#link;
    return link?.isOpen && !link.serverLeaving ? link : this.#serving?.member;
  }

  async #recovered(): Promise<void> {
    if (!this.#recovery) await this.#link?.closed;
    await this.#recovery;
  }

  async #join(): Promise<void> {
    const { role } = this.#endpoint;
    if (role === 'server') return this.#serve();
    if (role === 'client') return this.#dial();
    // The port decides the election: whoever fails to take it finds the winner there.
    for (let round = 1; ; round++) {
      const unreachable = await this.#dial().catch((error: unknown) => ({ error }));
      if (!unreachable) return;
      // Without a system error, somebody has answered on the port.
      const cause = (unreachable.error as Error).cause;
      if (cause === undefined || this.#stopped.signal.aborted) throw unreachable.error;
      const refused = await this.#serve().catch((error: unknown) => ({ error }));
      if (!refused) return;
      if (round === ELECTION_ROUNDS || codeOf((refused.error as Error).cause) !== 'EADDRINUSE') {
        throw new ConnectionError(`${messageOf(unreachable.error)} ${messageOf(refused.error)}`, { cause });
      }
      await delay(10 * round * Math.random(), this.#stopped.signal);
    }
  }

  async #dial(): Promise<void> {
    const { signal } = this.#stopped;
    const link = new ClientLink(
      await this.#endpoint.dial(signal),
      this.#endpoint.limits,
      this.#host,
      this.#scopes,
    );
    this.#link = link;
    if (signal.aborted) link.destroy();
    await link.greeted(this.url);
  }

  async #serve(): Promise<void> {
    const hub = new Hub();
    const member = joinHub(hub, this.#host, this.url);
    const server = await StreamServer.start(this.#endpoint, hub, (error) => this.#host.report(error));
    this.#link = undefined;
    this.#serving = { server, member };
    for (const scope of this.#scopes) void member.subscribe(scope);
  }

  async #stayConnected(): Promise<void> {
    while (this.#link && !this.#stopped.signal.aborted) {
      const link = this.#link;
      const failure = await link.closed;
      if (this.#stopped.signal.aborted) return;
      this.#recovery = this.#recover(link.serverLeaving ? undefined : this.#lost(failure));
      await this.#recovery;
    }
  }

  async #recover(error: RsbError | undefined): Promise<void> {
    const { signal } = this.#stopped;
    this.#host.status({ connected: false, url: this.url, error });
    while (!signal.aborted) {
      await delay(RETRY_MS * Math.random(), signal);
      if (signal.aborted) return;
      // The reason was reported once, when the connection was lost.
      await this.#join().catch(() => delay(RETRY_MS, signal));
      if (this.#route()) await delay(REJOIN_GRACE_MS, signal);
      const route = this.#route();
      if (route && !signal.aborted) {
        this.#recovery = undefined;
        this.#outbox.empty((frame, source) => route.send(frame, source));
        this.#host.status({ connected: true, url: this.url });
        return;
      }
      await this.#link?.closed;
    }
  }

  #lost(failure: RsbError | undefined): ConnectionError {
    const reason = failure?.message ?? 'the server closed the connection';
    return new ConnectionError(`Lost ${this.url}: ${reason}. Events on their way may be missing.`, {
      cause: failure,
    });
  }
}
