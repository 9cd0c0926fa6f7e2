import { atMost } from '../../schedule.js';
import { ProtocolError } from '../../wire/errors.js';
import type { Frame } from '../../wire/frame.js';
import { ConnectionError, SlowConsumerError } from '../errors.js';
import type { TransportHost } from '../transport.js';
import type { Channel, StreamLimits } from './endpoint.js';
import { GREETING, Link } from './link.js';

/** Bytes on their way to the server before publishers wait. */
const WINDOW = 2 * 2 ** 20;

/** A client's connection to its server, which may be rsb-node or an original. */
export class ClientLink extends Link {
  readonly #host: TransportHost;
  readonly #scopes: ReadonlySet<string>;
  /** The server answers subscriptions in order. */
  readonly #unanswered: (() => void)[] = [];
  #greetingLeft = GREETING.length;
  #onGreeted: (() => void) | undefined;
  #serverLeaving = false;

  /** `scopes` is the live set of subscriptions. */
  constructor(channel: Channel, limits: StreamLimits, host: TransportHost, scopes: ReadonlySet<string>) {
    super(channel, limits, WINDOW);
    this.#host = host;
    this.#scopes = scopes;
  }

  /** The server announced its exit, so nothing was lost when the connection ended. */
  get serverLeaving(): boolean {
    return this.#serverLeaving;
  }

  /** Rejects, and closes the channel, unless the server greets as RSB does. */
  async greeted(url: string): Promise<void> {
    const greeting = new Promise<void>((resolve) => {
      this.#onGreeted = resolve;
    });
    let cause: unknown;
    const closed = this.closed.then((failure) => {
      cause = failure?.cause;
    });
    if (this.#greetingLeft > 0) await atMost(this.limits.silenceTimeout, Promise.race([greeting, closed]));
    if (this.#greetingLeft === 0) return;
    this.destroy();
    throw new ConnectionError(
      `${url} accepts connections but does not greet as an RSB server does. ` +
        'Check the port, and whether the server hangs.',
      { cause },
    );
  }

  /** Until the server has said that it filters, it sends everything, and there is nothing to wait for. */
  subscribe(scope: string): Promise<void> {
    if (!this.native || !this.isOpen) return Promise.resolve();
    this.tell('listen', scope);
    return new Promise((resolve) => this.#unanswered.push(resolve));
  }

  unsubscribe(scope: string): void {
    if (this.native) this.tell('unlisten', scope);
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
    this.tell('hello');
    this.#onGreeted?.();
    super.onBytes(chunk.subarray(greeting.length));
  }

  protected onEvent(frame: Frame): void {
    this.#host.receive(frame, this);
  }

  protected onControl(verb: string, argument: string): void {
    if (verb === 'welcome' && !this.native) {
      this.native = true;
      for (const scope of this.#scopes) void this.subscribe(scope);
      this.tell('filter');
    }
    if (!this.native) return;
    if (verb === 'listening') this.#unanswered.shift()?.();
    else if (verb === 'leaving') {
      this.#serverLeaving = true;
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
