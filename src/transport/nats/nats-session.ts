import { messageOf } from '../../errors.js';
import type { Frame } from '../../wire/frame.js';
import type { Throttle } from '../back-pressure.js';
import type { Session } from '../session.js';
import type { NatsLink } from './nats-link.js';

/**
 * A session with one server. Groups listen on a second connection: the server sends nothing back to
 * the connection that published it, yet a member must get its share of its own process's events.
 */
export class NatsSession implements Session {
  readonly url: string;
  readonly closed: Promise<string | undefined>;
  readonly #link: NatsLink;
  readonly #dialAgain: (signal: AbortSignal) => Promise<NatsLink>;
  readonly #ended = new AbortController();
  readonly #subscriptions = new Map<string, { cancel?: () => void }>();
  #groupLink: Promise<NatsLink | undefined> | undefined;

  constructor(url: string, link: NatsLink, dialAgain: (signal: AbortSignal) => Promise<NatsLink>) {
    this.url = url;
    this.#link = link;
    this.#dialAgain = dialAgain;
    this.closed = link.closed.then(async (reason) => {
      this.#ended.abort();
      const groupLink = await this.#groupLink;
      groupLink?.destroy();
      await groupLink?.closed;
      return reason;
    });
  }

  get isOpen(): boolean {
    return this.#link.isOpen;
  }

  send(frame: Frame, source: Throttle): void {
    this.#link.send(frame, source);
  }

  async subscribe(scope: string, group?: string): Promise<void> {
    const entry: { cancel?: () => void } = {};
    this.#subscriptions.set(`${scope} ${group}`, entry);
    if (group !== undefined) this.#groupLink ??= this.#openGroupLink();
    const link = group === undefined ? this.#link : await this.#groupLink;
    if (!link?.isOpen || this.#subscriptions.get(`${scope} ${group}`) !== entry) return;
    const { active, cancel } = link.subscribe(scope, group);
    entry.cancel = cancel;
    await active;
  }

  unsubscribe(scope: string, group?: string): void {
    this.#subscriptions.get(`${scope} ${group}`)?.cancel?.();
    this.#subscriptions.delete(`${scope} ${group}`);
  }

  flush(): Promise<unknown> {
    return this.#link.flush();
  }

  end(): void {
    this.#link.end();
  }

  /** The session ends when either connection does. */
  async #openGroupLink(): Promise<NatsLink | undefined> {
    try {
      const link = await this.#dialAgain(this.#ended.signal);
      void link.closed.then((reason) => this.#link.destroy(reason));
      return link;
    } catch (error) {
      this.#link.destroy(`groups need a second connection, which failed (${messageOf(error)})`);
      return undefined;
    }
  }
}
