import { now } from '../event/clock.js';
import { BusEvent } from '../event/event.js';
import type { Filter } from '../event/filters.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import type { Converter } from '../payload/converter.js';
import type { DataOf, PayloadType } from '../payload/converters.js';
import { nextTurn } from '../schedule.js';
import type { Throttle } from '../transport/back-pressure.js';
import { SlowConsumerError } from '../transport/errors.js';
import { type Frame, frameSize, payloadOf } from '../wire/frame.js';
import { EventsLostError, HandlerError, PayloadError } from './errors.js';
import { EventQueue, type QueueOptions } from './event-queue.js';
import { checkedFlag, checkedFunction, checkedList, checkedObject } from './option-checks.js';
import { type Membership, Participant } from './participant.js';
import type { Subscription } from './router.js';
import { REPEATED, SequenceTracker } from './sequence-tracker.js';
import { readIsOver, turnIsOver } from './time-slice.js';

export interface ListenOptions<
  Type extends PayloadType | undefined = PayloadType | undefined,
  Data = DataOf<Type>,
> {
  /** Receive only events of this wire schema, and type their `data` accordingly. */
  type?: Type;
  filters?: readonly Filter<Data>[];
  queue?: QueueOptions;
  /** Listeners of one group share the events, each going to one of them. Needs a NATS bus. */
  group?: string;
  /** Leave every payload as bytes. */
  raw?: boolean;
}

/** What listeners and readers have in common: from frames to a queue of decoded events. */
export abstract class Receiver<Data> extends Participant {
  readonly #subscription: Subscription;
  readonly #queue: EventQueue<Data>;
  readonly #tracker: SequenceTracker;
  readonly #converter: Converter | undefined;
  readonly #filters: readonly Filter<Data>[];
  readonly #raw: boolean;
  #lost = 0;
  #yielding = false;

  /** @internal */
  constructor(
    membership: Membership,
    kind: 'listener' | 'reader',
    scope: string,
    options: ListenOptions<PayloadType | undefined, Data>,
  ) {
    const { router } = membership;
    checkedObject(options, 'The options');
    const converter = options.type === undefined ? undefined : router.converters.resolve(options.type);
    super(membership, { kind, scope, type: converter?.wireSchema });
    this.#converter = converter;
    this.#filters = checkedList(options.filters, 'filters').map((filter) =>
      checkedFunction(filter, 'A filter'),
    );
    this.#raw = checkedFlag(options.raw, 'raw');
    this.#tracker = new SequenceTracker(router.transports.length > 1);
    this.#subscription = {
      scope,
      group: options.group,
      deliver: (frame, source) => this.#receive(frame, source),
    };
    this.#queue = new EventQueue(checkedObject(options.queue ?? {}, 'queue'), () => {
      const remedy = 'Make it quicker, or choose its queue options.';
      router.report(
        new SlowConsumerError(`The ${kind} on ${scope} is stuck, and drops events for now. ${remedy}`),
      );
    });
  }

  /** Events waiting in the queue. */
  get pending(): number {
    return this.#queue.length;
  }

  /** Events that arrived, but that the queue had no room for. */
  get dropped(): number {
    return this.#queue.dropped;
  }

  /** Events that never arrived, by their informers' sequence numbers. */
  get lost(): number {
    return this.#lost;
  }

  /** @internal Whether an event can be handed over now. */
  protected abstract isReady(): boolean;

  /** @internal */
  protected abstract handOver(event: BusEvent<Data>): void;

  /** @internal Hands over queued events for as long as they are taken. */
  protected pump(): void {
    while (!this.#yielding && this.#queue.length > 0 && this.isReady()) {
      const time = now();
      if (turnIsOver(time)) {
        this.#yieldOnce();
        return;
      }
      const event = this.#queue.shift() as BusEvent<Data>;
      event.deliverTime = time;
      this.handOver(event);
    }
  }

  /** @internal */
  protected override activate(): Promise<void> {
    return this.membership.router.subscribe(this.#subscription);
  }

  /** @internal */
  protected override async leave(): Promise<void> {
    this.membership.router.unsubscribe(this.#subscription);
    this.#queue.stopHolding();
  }

  #yieldOnce(): void {
    this.#yielding = true;
    nextTurn(() => {
      this.#yielding = false;
      this.pump();
    });
  }

  #receive(frame: Frame, source: Throttle): void {
    if (this.closed || !this.#isNew(frame)) return;
    const event = this.#decode(frame);
    if (!event || !this.#passes(event)) return;
    if (this.#queue.length === 0 && this.isReady() && !readIsOver(event.receiveTime)) {
      this.handOver(event);
    } else {
      this.#queue.push(event, frameSize(frame), source);
      this.pump();
    }
  }

  #isNew(frame: Frame): boolean {
    const missing = this.#tracker.observe(frame);
    // A group member sees only its share, and introspection answers go to many scopes.
    if (missing > 0 && this.#subscription.group === undefined && !isWithin(frame.scope, RESERVED_SCOPE)) {
      this.#lost += missing;
      this.membership.router.report(new EventsLostError(frame.scope, frame.senderId, missing));
    }
    return missing !== REPEATED;
  }

  #decode(frame: Frame): BusEvent<Data> | undefined {
    const { router } = this.membership;
    const converter = this.#converter;
    if (converter && converter.wireSchema !== frame.wireSchema) return undefined;
    try {
      let data: unknown = payloadOf(frame);
      if (!this.#raw) {
        const payload = data as Uint8Array;
        data = converter ? converter.decode(payload) : router.converters.decode(frame.wireSchema, payload);
      }
      return new BusEvent(frame, data as Data, now());
    } catch (error) {
      router.report(new PayloadError(frame.scope, error));
      return undefined;
    }
  }

  #passes(event: BusEvent<Data>): boolean {
    try {
      for (const filter of this.#filters) if (!filter(event)) return false;
      return true;
    } catch (error) {
      this.membership.router.report(new HandlerError(event.scope, error));
      return false;
    }
  }
}
