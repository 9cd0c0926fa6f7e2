import type { RsbError } from '../../errors.js';
import { atMost, deferred } from '../../schedule.js';
import { ProtocolError } from '../../wire/errors.js';
import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import { ConnectionError, SlowConsumerError } from '../errors.js';
import type { Session } from '../session.js';
import type { TransportHost } from '../transport.js';
import type { Channel, Connector } from './connector.js';
import { GREETING, Link } from './link.js';

/** Bytes queued for the server before publishers wait. */
const QUEUE_LIMIT = 2 ** 20;

/** A connection ends in good order when the server has said that it is `leaving`, or this side is `quitting`. */
type Stage = 'greeting' | 'joined' | 'leaving' | 'quitting';

/** A client's connection to its server, which may be rsb-node or an original. */
export class ClientLink extends Link implements Session {
  readonly url: string;
  /** Whether the server has left to make way for another. */
  claimed = false;
  /** A busy server's `welcome` comes behind the events that it sent before it read the `hello`. */
  protected override readonly unpausedBytes = 16 * 2 ** 20;
  readonly #host: TransportHost;
  readonly #clientId: string;
  readonly #scopes = new Set<string>();
  /** The server answers subscriptions in order. */
  readonly #unanswered: (() => void)[] = [];
  readonly #greeting = deferred();
  #stage: Stage = 'greeting';
  #greetingLeft = GREETING.length;

  constructor(channel: Channel, { url, limits, clientId = '' }: Connector, host: TransportHost) {
    super(channel, limits, QUEUE_LIMIT, host);
    this.url = url;
    this.#host = host;
    this.#clientId = clientId;
  }

  override get isOpen(): boolean {
    return super.isOpen && this.#stage === 'joined';
  }

  /** Rejects, and closes the channel, unless the server greets as RSB does. */
  async greeted(signal: AbortSignal): Promise<void> {
    let cause: unknown;
    const closed = this.closed.then((failure) => {
      cause = failure?.cause;
    });
    await atMost(this.limits.silenceTimeout, Promise.race([this.#greeting.promise, closed]), signal);
    if (this.#greetingLeft === 0) return;
    this.destroy();
    throw new ConnectionError(
      `${this.url} accepts connections but does not greet as an RSB server does. ` +
        'Check the port, and whether the server hangs.',
      { cause },
    );
  }

  /** Until the server has said that it filters, it sends everything, and there is nothing to wait for. */
  subscribe(scope: string): Promise<void> {
    this.#scopes.add(scope);
    if (!this.isNative || !this.isOpen) return Promise.resolve();
    this.tell('listen', scope);
    return new Promise((resolve) => this.#unanswered.push(resolve));
  }

  unsubscribe(scope: string): void {
    this.#scopes.delete(scope);
    if (this.isNative) this.tell('unlisten', scope);
  }

  claim(): void {
    this.tell('claim');
  }

  end(): void {
    if (this.isOpen) this.#stage = 'quitting';
    this.finish();
  }

  protected override outcome(failure: RsbError | undefined): RsbError | undefined {
    if (this.#stage === 'leaving') return undefined;
    if (this.#stage === 'quitting') return failure;
    return failure ?? new ConnectionError('the server closed the connection');
  }

  protected override onBytes(chunk: Uint8Array): void {
    if (this.#greetingLeft === 0) {
      super.onBytes(chunk);
      return;
    }
    const greeting = chunk.subarray(0, this.#greetingLeft);
    if (greeting.some((byte) => byte !== 0)) throw new ProtocolError('the greeting is not four zeros');
    this.#greetingLeft -= greeting.length;
    if (this.#greetingLeft > 0) return;
    this.#stage = 'joined';
    this.tell('hello', this.#clientId);
    this.#greeting.resolve();
    super.onBytes(chunk.subarray(greeting.length));
  }

  protected onEvent(frame: Frame, source: Throttle): void {
    this.#host.receive(frame, source);
  }

  protected onControl(verb: string, argument: string): void {
    if (verb === 'welcome' && !this.isNative) {
      this.becomeNative();
      for (const scope of this.#scopes) void this.subscribe(scope);
      this.tell('filter');
    }
    if (!this.isNative) return;
    if (verb === 'listening') this.#unanswered.shift()?.();
    else if (verb === 'leaving') {
      if (this.#stage === 'joined') this.#stage = 'leaving';
      this.claimed = argument === 'claimed';
      this.outgoing.writeAll();
      this.tell('keeping');
    } else if (verb === 'dropped') {
      this.#host.report(
        new SlowConsumerError(
          `The server dropped this process because ${argument}. Keep its event loop free.`,
        ),
      );
    }
  }

  protected onSilent(): void {
    this.destroy(
      new ConnectionError(`the server sent no heartbeat for ${this.limits.silenceTimeout / 1000} s`),
    );
  }

  protected override onSendingStopped(): void {
    for (const resolve of this.#unanswered.splice(0)) resolve();
  }
}
