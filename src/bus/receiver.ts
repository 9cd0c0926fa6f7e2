import { checkedFlag, checkedFunction, checkedList, checkedObject } from '../checks.js';
import { InputError } from '../errors.js';
import { now } from '../event/clock.js';
import { BusEvent } from '../event/event.js';
import type { Filter } from '../event/filters.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import type { Converter } from '../payload/converter.js';
import type { DataOf, PayloadType } from '../payload/converters.js';
import type { Throttle } from '../transport/back-pressure.js';
import { HeldUpError, SlowConsumerError } from '../transport/errors.js';
import { type Frame, payloadOf } from '../wire/frame.js';
import { EventsLostError, HandlerError, PayloadError } from './errors.js';
import { EventQueue, type QueueOptions, type QueueWatcher } from './event-queue.js';
import { Lateness } from './lateness.js';
import { type Membership, Participant } from './participant.js';
import { answered, answerScope, askForRetained } from './retained.js';
import type { Subscription } from './router.js';
import { REPEATED, SequenceTracker } from './sequence-tracker.js';
import { isAnyPostponed, type Postponed, postpone, readIsOver, turnIsOver } from './time-slice.js';

/** Which events a listener or reader gets, and how they wait for it. */
export interface ListenOptions<
  Type extends PayloadType | undefined = PayloadType | undefined,
  Data = DataOf<Type>,
> {
  /** Receive only events of this wire schema, and type their `data` accordingly. */
  type?: Type;
  /** An event must pass all of them. */
  filters?: readonly Filter<Data>[];
  /** How many events may wait, and what happens to more. */
  queue?: QueueOptions;
  /** Listeners of one group share the events, each going to one of them. Needs a NATS bus. */
  group?: string;
  /** Leave every payload as bytes. */
  raw?: boolean;
  /** Also get the last event of each informer that has `retain`: once, and never after a newer one. */
  retained?: boolean;
}

/** Live events may be lost many times a second, so their losses are reported together. */
const LIVE_LOSS_REPORT_MS = 1000;

/** What listeners and readers have in common: from frames to a queue of decoded events. */
export abstract class Receiver<Data> extends Participant {
  readonly #subscription: Subscription;
  /** To the answers for retained events, if they were asked for. */
  readonly #answers: Subscription | undefined;
  readonly #lateness = new Lateness();
  readonly #unreported = new Map<string, { scope: string; count: number }>();
  readonly #queue: EventQueue<Data>;
  readonly #tracker: SequenceTracker;
  readonly #converter: Converter | undefined;
  readonly #filters: readonly Filter<Data>[];
  readonly #raw: boolean;
  readonly #postponed: Postponed = {
    turn: () => this.#queue.firstTurn,
    step: (time) => this.#resume(time),
  };
  #isPostponed = false;
  #lost = 0;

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
    if (checkedFlag(options.retained, 'retained')) {
      if (options.group !== undefined)
        throw new InputError('A member of a group cannot ask for retained events. Leave out one of the two.');
      this.#answers = {
        scope: answerScope(scope),
        deliver: (frame, source) => this.#onAnswer(frame, source),
      };
    }
    this.#queue = new EventQueue(checkedObject(options.queue ?? {}, 'queue'), this.#queueWatcher(kind));
  }

  /** Events waiting in the queue. */
  get pending(): number {
    return this.#queue.length;
  }

  /** Events that arrived, but that the queue had no room for, or that were live and grew stale. */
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
    while (!this.#isPostponed && this.#canHandOver()) {
      const time = now();
      if (turnIsOver(time)) this.#postpone();
      else this.#handOverNext(time);
    }
  }

  /** @internal */
  override rejoined(): void {
    if (this.#answers && !this.closed) askForRetained(this.membership.router, this.scope);
  }

  /** @internal */
  protected override async activate(): Promise<void> {
    const { router } = this.membership;
    await Promise.all([
      router.subscribe(this.#subscription),
      this.#answers && router.subscribe(this.#answers),
    ]);
    this.rejoined();
  }

  /** @internal */
  protected override async leave(): Promise<void> {
    const { router } = this.membership;
    router.unsubscribe(this.#subscription);
    if (this.#answers) router.unsubscribe(this.#answers);
    this.#queue.close();
    this.#reportLosses();
  }

  #queueWatcher(kind: string): QueueWatcher {
    const { router } = this.membership;
    const name = `${kind} on ${this.scope} in ${router.name}`;
    const remedy = 'Make it quicker, or choose its queue options.';
    return {
      stalled: () =>
        router.report(
          new SlowConsumerError(`The ${kind} on ${this.scope} is stuck, and drops events for now. ${remedy}`),
        ),
      holding: (lasting) => {
        const message = `The ${name} is too slow, and has held up its informers for over a second. ${remedy}`;
        this.warn(lasting ? new HeldUpError(message) : undefined);
        return lasting ? `the ${name}` : undefined;
      },
      behind: (lasting) => {
        const message = `The ${name} is too slow for a live informer, and drops its oldest events. ${remedy}`;
        this.warn(lasting ? new SlowConsumerError(message) : undefined);
      },
    };
  }

  #canHandOver(): boolean {
    return this.#queue.length > 0 && this.isReady();
  }

  #handOverNext(time: number): void {
    const event = this.#queue.shift();
    if (!event) return;
    event.deliverTime = time;
    this.handOver(event);
  }

  #postpone(): void {
    this.#isPostponed = true;
    postpone(this.#postponed);
  }

  #resume(time: number): boolean {
    if (this.isReady()) this.#handOverNext(time);
    this.#isPostponed = this.#canHandOver();
    // A reader that is closed and empty ends its reads.
    this.pump();
    return this.#isPostponed;
  }

  #onAnswer(answer: Frame, source: Throttle): void {
    const frame = answered(answer);
    if (this.#tracker.isNewest(frame)) this.#receive(frame, source, true);
  }

  #receive(frame: Frame, source: Throttle, retained = false): void {
    if (this.closed || !this.#isNew(frame)) return;
    const event = this.#decode(frame, retained);
    if (!event || (this.#filters.length > 0 && !this.#passes(event))) return;
    const waitsItsTurn = frame.maxAge === 0 && isAnyPostponed() && this.isReady();
    if (frame.maxAge > 0 && this.#lateness.isStale(frame)) {
      this.#queue.countStale(1);
    } else if (
      !waitsItsTurn &&
      this.#queue.length === 0 &&
      this.isReady() &&
      !readIsOver(event.receiveTime)
    ) {
      this.handOver(event);
    } else {
      this.#queue.push(event, frame, source);
      if (waitsItsTurn) this.#postpone();
      else this.pump();
    }
  }

  #isNew(frame: Frame): boolean {
    const missing = this.#tracker.observe(frame);
    // A group member sees only its share, and introspection answers go to many scopes.
    if (missing > 0 && this.#subscription.group === undefined && !isWithin(frame.scope, RESERVED_SCOPE))
      this.#countLoss(frame, missing);
    return missing !== REPEATED;
  }

  #countLoss({ scope, senderId, maxAge }: Frame, count: number): void {
    this.#lost += count;
    if (maxAge > 0 && this.#unreported.size === 0)
      setTimeout(() => this.#reportLosses(), LIVE_LOSS_REPORT_MS).unref?.();
    this.#unreported.set(senderId, { scope, count: count + (this.#unreported.get(senderId)?.count ?? 0) });
    if (maxAge === 0) this.#reportLosses();
  }

  #reportLosses(): void {
    for (const [senderId, { scope, count }] of this.#unreported) {
      this.#unreported.delete(senderId);
      this.membership.router.report(new EventsLostError(scope, senderId, count));
    }
  }

  #decode(frame: Frame, retained: boolean): BusEvent<Data> | undefined {
    const { router } = this.membership;
    const converter = this.#converter;
    if (converter && converter.wireSchema !== frame.wireSchema) return undefined;
    try {
      let data: unknown = payloadOf(frame);
      if (!this.#raw) {
        const payload = data as Uint8Array;
        data = converter ? converter.decode(payload) : router.converters.decode(frame.wireSchema, payload);
      }
      return new BusEvent(frame, data as Data, now(), retained);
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
