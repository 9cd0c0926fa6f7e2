import { InputError } from '../errors.js';
import { EventId } from '../event/event-id.js';
import { isWithin, parseScope } from '../event/scope.js';
import type { Converter } from '../payload/converter.js';
import type { PayloadType } from '../payload/converters.js';
import { CONTROL_SCOPE } from '../transport/stream/control.js';
import { ClosedError } from './errors.js';
import { checkedDetails, type EventOptions } from './event-options.js';
import { checkedObject } from './option-checks.js';
import { type Membership, Participant } from './participant.js';
import { Sender } from './sender.js';

export interface InformerOptions<Type extends PayloadType | undefined = PayloadType | undefined> {
  /** The wire schema of every event. Without it, each value implies its own. */
  type?: Type;
}

export interface PublishOptions extends EventOptions {
  /** A scope below the informer's own. */
  scope?: string;
  /** The wire schema of this event. */
  type?: PayloadType;
}

function publishable(scope: string): string {
  if (scope === CONTROL_SCOPE)
    throw new InputError(`${scope} belongs to the transport. Publish on another scope.`);
  return scope;
}

/** Publishes events on a scope and below it. */
export class Informer<Input = unknown> extends Participant {
  readonly #converter: Converter | undefined;
  readonly #sender: Sender;

  /** @internal */
  constructor(membership: Membership, scope: string, options: InformerOptions) {
    const { type } = checkedObject(options, 'The options');
    const converter = type === undefined ? undefined : membership.router.converters.resolve(type);
    super(membership, { kind: 'informer', scope: publishable(scope), type: converter?.wireSchema });
    this.#converter = converter;
    this.#sender = new Sender(membership.router, this.id, 0);
  }

  /**
   * Resolves with the event's id once the bus has accepted it, which takes a while under
   * back-pressure. The payload is copied at once, and events keep the order of the calls.
   */
  publish(data: Input, options?: PublishOptions): Promise<EventId> {
    try {
      if (this.closed) throw new ClosedError(`The informer on ${this.scope} is closed.`);
      const { converters } = this.membership.router;
      const converter =
        options?.type === undefined
          ? (this.#converter ?? converters.forValue(data, undefined))
          : converters.resolve(options.type);
      const scope = options?.scope === undefined ? this.scope : this.#subScope(options.scope);
      const details = options && checkedDetails(options);
      const frame = this.#sender.frame(scope, converter.wireSchema, converter.encode(data), details);
      const id = new EventId(this.id, frame.sequenceNumber);
      return this.#sender.send(frame)?.then(() => id) ?? Promise.resolve(id);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** @internal */
  protected override leave(): Promise<void> {
    return this.#sender.close();
  }

  #subScope(text: string): string {
    const scope = parseScope(text);
    if (isWithin(scope, this.scope)) return publishable(scope);
    throw new InputError(
      `An informer on ${this.scope} cannot publish on ${scope}. Use a scope below its own.`,
    );
  }
}
