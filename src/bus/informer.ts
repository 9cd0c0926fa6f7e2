import { checkedFlag, checkedObject } from '../checks.js';
import { InputError } from '../errors.js';
import { EventId } from '../event/event-id.js';
import { isWithin, parseScope } from '../event/scope.js';
import type { Converter } from '../payload/converter.js';
import type { PayloadType } from '../payload/converters.js';
import { HeldUpError } from '../transport/errors.js';
import { CONTROL_SCOPE } from '../transport/stream/control.js';
import { ClosedError } from './errors.js';
import { checkedDetails, type EventOptions } from './event-options.js';
import { type Membership, Participant } from './participant.js';
import { PublishQueue } from './publish-queue.js';
import { answerScope, Retainer } from './retained.js';
import { Sender } from './sender.js';

/** For all the events of an informer. */
export interface InformerOptions<Type extends PayloadType | undefined = PayloadType | undefined> {
  /** The wire schema of every event. Without it, each value implies its own. */
  type?: Type;
  /**
   * Never wait for a listener. One that falls behind loses its own oldest events, once they have waited
   * for `maxAge` milliseconds (500 with `true`) or take 32 MiB, and counts them.
   */
  live?: boolean | { maxAge?: number };
  /** Keep the last event, while this informer is open, for listeners that ask with `retained`. */
  retain?: boolean;
}

/** For one event. */
export interface PublishOptions extends EventOptions {
  /** A scope below the informer's own. */
  scope?: string;
  /** The wire schema of this event. */
  type?: PayloadType;
}

const DEFAULT_MAX_AGE_MS = 500;
const LONGEST_MAX_AGE_MS = 3_600_000;

/** 0 for an informer that is not live. */
function maxAgeOf(live: InformerOptions['live']): number {
  if (!live || typeof live === 'boolean') return live ? DEFAULT_MAX_AGE_MS : 0;
  const { maxAge = DEFAULT_MAX_AGE_MS } = typeof live === 'object' ? live : { maxAge: 0 };
  if (typeof maxAge === 'number' && maxAge >= 1 && maxAge <= LONGEST_MAX_AGE_MS) return Math.round(maxAge);
  throw new InputError(
    `live must be true, false, or { maxAge } with 1 to ${LONGEST_MAX_AGE_MS} milliseconds.`,
  );
}

function publishable(scope: string): string {
  if (scope === CONTROL_SCOPE)
    throw new InputError(`${scope} belongs to the transport. Publish on another scope.`);
  return scope;
}

/** A closure within `publish` would cost every event an allocation, also those that need not wait. */
const idAfter = (accepted: Promise<void>, id: EventId): Promise<EventId> => accepted.then(() => id);

/** Publishes events on a scope and below it. */
export class Informer<Input = unknown> extends Participant {
  readonly #converter: Converter | undefined;
  readonly #sender: Sender;
  readonly #retainer: Retainer | undefined;

  /** @internal */
  constructor(membership: Membership, scope: string, options: InformerOptions) {
    const { type, live, retain } = checkedObject(options, 'The options');
    const converter = type === undefined ? undefined : membership.router.converters.resolve(type);
    super(membership, { kind: 'informer', scope: publishable(scope), type: converter?.wireSchema });
    this.#converter = converter;
    const { router } = membership;
    const queue = new PublishQueue(router, {
      ownsFrames: !retain,
      onHeldUp: (culprit) => this.#onHeldUp(culprit),
    });
    this.#sender = new Sender(router, this.id, queue, maxAgeOf(live));
    this.#retainer = checkedFlag(retain, 'retain') ? new Retainer(router, queue) : undefined;
  }

  /**
   * Resolves with the event's id once the bus has accepted it, which takes a while under
   * back-pressure unless the informer is live. The payload is copied at once. Events keep the order of the
   * calls, also among the informers of one bus, unless one is live or has been held up for over a second.
   */
  publish(data: Input, options?: PublishOptions): Promise<EventId> {
    try {
      if (this.closed) throw new ClosedError(`The informer on ${this.scope} is closed.`);
      const { router } = this.membership;
      const { converters } = router;
      const converter =
        options?.type === undefined
          ? (this.#converter ?? converters.forValue(data, undefined))
          : converters.resolve(options.type);
      const scope = options?.scope === undefined ? this.scope : this.#subScope(options.scope);
      if (this.#retainer) answerScope(scope);
      const details = options && checkedDetails(options);
      const frame = this.#sender.frame(scope, converter.wireSchema, router.encode(converter, data), details);
      const id = new EventId(this.id, frame.sequenceNumber);
      const accepted = this.#sender.send(frame);
      if (this.#retainer) this.#retainer.keep(frame);
      return accepted ? idAfter(accepted, id) : Promise.resolve(id);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** @internal Retains a first state without publishing it, so that only listeners that ask get it. */
  begin(data: Input): void {
    if (!this.#retainer) return;
    const converter = this.#converter ?? this.membership.router.converters.forValue(data, undefined);
    const frame = this.#sender.frame(this.scope, converter.wireSchema, converter.encode(data));
    this.#sender.count(frame);
    this.#retainer.keep(frame);
    this.#retainer.answer();
  }

  /** @internal Listeners may have asked in vain meanwhile. */
  override rejoined(): void {
    if (!this.closed) this.#retainer?.answer();
  }

  /** @internal */
  protected override async activate(): Promise<void> {
    if (this.#retainer) await this.membership.router.subscribe(this.#retainer);
  }

  /** @internal */
  protected override leave(): Promise<void> {
    if (this.#retainer) this.membership.router.unsubscribe(this.#retainer);
    return this.#sender.close();
  }

  #onHeldUp(culprit: string | undefined): void {
    const message =
      `The informer on ${this.scope} has been held up for over a second by ${culprit}. ` +
      'Make that quicker, or make the informer live.';
    this.warn(culprit === undefined ? undefined : new HeldUpError(message));
  }

  #subScope(text: string): string {
    const scope = parseScope(text);
    if (isWithin(scope, this.scope)) return publishable(scope);
    throw new InputError(
      `An informer on ${this.scope} cannot publish on ${scope}. Use a scope below its own.`,
    );
  }
}
