import { InputError, type RsbError } from '../errors.js';
import { ScopeIndex } from '../event/scope-index.js';
import type { Converter } from '../payload/converter.js';
import type { Converters } from '../payload/converters.js';
import { atMost } from '../schedule.js';
import type { Throttle } from '../transport/back-pressure.js';
import { mailbox } from '../transport/mailbox.js';
import type { ConnectionStatus, Done, Transport, TransportHost } from '../transport/transport.js';
import type { Frame } from '../wire/frame.js';

export interface Subscription {
  readonly scope: string;
  /** Subscriptions of the same group, in any process, share the events between them. */
  readonly group?: string;
  /** Must not throw. */
  deliver(frame: Frame, source: Throttle): void;
}

interface Interest {
  readonly subscriptions: Set<Subscription>;
  readonly active: Promise<unknown>;
}

/** Outlasts the time in which a silent peer is given up. */
const FLUSH_PATIENCE_MS = 10_000;

const interestKey = ({ scope, group }: Subscription): string => `${scope} ${group ?? ''}`;

/** Moves frames between the participants of one bus and its transports. */
export class Router implements TransportHost {
  readonly name: string;
  readonly converters: Converters;
  readonly report: (error: RsbError) => void;
  readonly status: (status: ConnectionStatus) => void;
  readonly transports: Transport[] = [];
  /** The only publisher whose unsent frames a new event has to follow. */
  lastToWait: { sendAhead(): void } | undefined;
  readonly #index = new ScopeIndex<Subscription>();
  readonly #interests = new Map<string, Interest>();
  readonly #deliverLocally = mailbox((frame, source) => this.receive(frame, source));
  #maxFrameSize = Number.POSITIVE_INFINITY;

  constructor(converters: Converters, { name, report, status }: Required<Omit<TransportHost, 'receive'>>) {
    this.name = name;
    this.converters = converters;
    this.report = report;
    this.status = status;
  }

  add(transport: Transport): void {
    this.transports.push(transport);
    this.#maxFrameSize = Math.min(this.#maxFrameSize, transport.maxFrameSize);
  }

  /** Throws unless every transport carries a notification of this many bytes. */
  checkSize(bytes: number): void {
    if (bytes <= this.#maxFrameSize) return;
    throw new InputError(
      `An event of at least ${bytes} bytes exceeds this bus's limit of ${this.#maxFrameSize}. ` +
        'Send it in parts, or raise the option maxframesize in every process.',
    );
  }

  /** The payload of a value. One that is far too large is refused before anything is copied. */
  encode(converter: Converter, value: unknown): Uint8Array {
    if (converter.leastSize) this.checkSize(converter.leastSize(value));
    const payload = converter.encode(value);
    this.checkSize(payload.length);
    return payload;
  }

  /** Resolves once events published from now on, anywhere on the bus, will reach the subscription. */
  async subscribe(subscription: Subscription): Promise<void> {
    const { scope, group } = subscription;
    const unable = group === undefined ? undefined : this.transports.find(({ hasGroups }) => !hasGroups);
    if (unable) throw new InputError(`${unable.url} cannot share events in a group. Use a nats:// bus.`);
    const interest = this.#interests.get(interestKey(subscription)) ?? {
      subscriptions: new Set(),
      active: Promise.all(this.transports.map((transport) => transport.subscribe(scope, group))),
    };
    this.#interests.set(interestKey(subscription), interest);
    interest.subscriptions.add(subscription);
    this.#index.add(scope, subscription);
    try {
      await interest.active;
    } catch (error) {
      this.unsubscribe(subscription);
      throw error;
    }
  }

  unsubscribe(subscription: Subscription): void {
    const interest = this.#interests.get(interestKey(subscription));
    if (!interest?.subscriptions.delete(subscription)) return;
    this.#index.delete(subscription.scope, subscription);
    if (interest.subscriptions.size > 0) return;
    this.#interests.delete(interestKey(subscription));
    for (const transport of this.transports) transport.unsubscribe(subscription.scope, subscription.group);
  }

  /** Sends a frame to the local subscriptions and through every transport. */
  publish(frame: Frame, source: Throttle): Done {
    let done = this.#index.match(frame.scope).length === 0;
    if (!done) this.#deliverLocally(frame, source);
    // Every event passes here, and counted loops are measurably quicker than iterators.
    for (let index = 0; index < this.transports.length; index++) {
      if (!this.transports[index].send(frame, source)) done = false;
    }
    return done;
  }

  /**
   * A call can pass events, and so can anything if they are held up. Nothing published after this call
   * passes an earlier event on its way to the server, and once it resolves, what waited there has arrived.
   */
  flush(): Promise<void> {
    return atMost(FLUSH_PATIENCE_MS, Promise.all(this.transports.map((transport) => transport.flush())));
  }

  receive(frame: Frame, source: Throttle, group?: string): void {
    const subscriptions = this.#index.match(frame.scope);
    if (group === undefined) {
      for (let index = 0; index < subscriptions.length; index++) {
        if (subscriptions[index].group === undefined) subscriptions[index].deliver(frame, source);
      }
      return;
    }
    // Members in one process share a subscription at the server, so one of them is chosen here.
    const members = subscriptions.filter((subscription) => subscription.group === group);
    members[Math.floor(Math.random() * members.length)]?.deliver(frame, source);
  }
}
