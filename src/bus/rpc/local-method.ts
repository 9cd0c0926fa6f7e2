import { encodeUtf8 } from '../../bytes.js';
import { messageOf } from '../../errors.js';
import { now } from '../../event/clock.js';
import { BusEvent } from '../../event/event.js';
import { EventId } from '../../event/event-id.js';
import type { PayloadType } from '../../payload/converters.js';
import { atMost } from '../../schedule.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { HandlerError } from '../errors.js';
import { isPromise } from '../is-promise.js';
import { type Membership, Participant } from '../participant.js';
import type { Subscription } from '../router.js';
import { type Details, Sender } from '../sender.js';
import { REPEATED, SequenceTracker } from '../sequence-tracker.js';
import { ERROR_KEY, REPLY, REPLY_GRACE_MS, REQUEST } from './protocol.js';

interface Signature {
  // Declared as a method, so that a handler may annotate its argument with the type that it expects.
  handle(argument: unknown, request: BusEvent): unknown;
}

/** Returns the result or a promise of it. What it throws reaches the caller as a RemoteError. */
export type MethodHandler = Signature['handle'];

/** A method with fixed wire schemas. */
export interface TypedMethod {
  handler: MethodHandler;
  /** A request of another schema is answered with an error. */
  argumentType?: PayloadType;
  resultType?: PayloadType;
}

const MAX_RUNNING = 10_000;

/** Answers the requests of one method. They run side by side. */
export class LocalMethod extends Participant {
  readonly #method: TypedMethod;
  readonly #subscription: Subscription;
  readonly #sender: Sender;
  readonly #tracker: SequenceTracker;
  #running = 0;
  #onIdle: (() => void) | undefined;

  constructor(membership: Membership, scope: string, parent: string, method: TypedMethod) {
    super(membership, { kind: 'local-method', scope, parent });
    this.#method = method;
    this.#sender = new Sender(membership.router, this.id);
    this.#tracker = new SequenceTracker(membership.router.transports.length > 1);
    this.#subscription = {
      scope,
      deliver: (frame) => {
        if (frame.method === REQUEST && this.#tracker.observe(frame) !== REPEATED) void this.#answer(frame);
      },
    };
  }

  protected override activate(): Promise<void> {
    return this.membership.router.subscribe(this.#subscription);
  }

  protected override async leave(): Promise<void> {
    this.membership.router.unsubscribe(this.#subscription);
    if (this.#running > 0) {
      const idle = new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
      await atMost(REPLY_GRACE_MS, idle);
      if (this.#running > 0) this.membership.awaitReply(idle);
    }
    await this.#sender.close();
  }

  async #answer(request: Frame): Promise<void> {
    const { router } = this.membership;
    const details = { method: REPLY, causes: [new EventId(request.senderId, request.sequenceNumber)] };
    this.#running++;
    try {
      let result = this.#run(request);
      // `terminate: () => bus.close()` would wait for the very close that waits for its reply.
      if (result === this.membership.closing()) result = undefined;
      // Awaiting only real promises gets a quick method's reply into the current write.
      if (isPromise(result)) result = await result;
      const converter = router.converters.forValue(result, this.#method.resultType);
      this.#reply(converter.wireSchema, converter.encode(result), details);
    } catch (error) {
      this.#replyError(error, details);
    }
    if (--this.#running === 0) this.#onIdle?.();
  }

  #run(request: Frame): unknown {
    if (this.#running > MAX_RUNNING)
      throw new Error(`it is busy with ${MAX_RUNNING} calls. Try again later.`);
    const { converters } = this.membership.router;
    const { handler, argumentType } = this.#method;
    const expected = argumentType === undefined ? undefined : converters.resolve(argumentType);
    if (expected && expected.wireSchema !== request.wireSchema) {
      throw new Error(`its argument must be of schema ${expected.wireSchema}, not ${request.wireSchema}.`);
    }
    const payload = payloadOf(request);
    const argument = expected ? expected.decode(payload) : converters.decode(request.wireSchema, payload);
    return handler(argument, new BusEvent(request, argument, now()));
  }

  #reply(wireSchema: string, payload: Uint8Array, details: Details): void {
    // Only closing rejects this, and the caller's timeout covers that.
    this.#sender.send(this.#sender.frame(this.scope, wireSchema, payload, details))?.catch(() => {});
  }

  #replyError(error: unknown, details: Details): void {
    try {
      this.#reply('utf-8-string', encodeUtf8(messageOf(error)), {
        ...details,
        userInfos: { [ERROR_KEY]: '1' },
      });
    } catch (failure) {
      this.membership.router.report(new HandlerError(this.scope, failure));
    }
  }
}
