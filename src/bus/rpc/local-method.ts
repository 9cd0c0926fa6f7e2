import { encodeUtf8 } from '../../bytes.js';
import { messageOf } from '../../errors.js';
import type { PayloadType } from '../../payload/converters.js';
import { atMost, deferred, isPromise, nextTurn } from '../../schedule.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { AbortError, ClosedError, HandlerError } from '../errors.js';
import { type Membership, Participant } from '../participant.js';
import type { Subscription } from '../router.js';
import { causedBy, type Details, Sender } from '../sender.js';
import { REPEATED, SequenceTracker } from '../sequence-tracker.js';
import { type CallProgress, MethodRequest } from './method-request.js';
import {
  CANCEL,
  ERROR_KEY,
  FRACTION_KEY,
  methodScope,
  PROGRESS,
  RECEIPT_KEY,
  RECEIPTS_SCOPE,
  REPLY,
  REPLY_GRACE_MS,
  REQUEST,
} from './protocol.js';

interface Handling {
  // Declared as a method, so that a handler may annotate its argument with the type that it expects.
  handle(argument: unknown, request: MethodRequest): unknown;
}

/** Returns the result or a promise of it. What it throws reaches the caller as a RemoteError. */
export type MethodHandler = Handling['handle'];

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
  /** The requests that are not answered at once. */
  readonly #unfinished = new Set<MethodRequest>();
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
        else if (frame.method === CANCEL) this.#cancel(frame);
      },
    };
  }

  protected override activate(): Promise<void> {
    return this.membership.router.subscribe(this.#subscription);
  }

  protected override async leave(): Promise<void> {
    this.membership.router.unsubscribe(this.#subscription);
    if (this.#running > 0) {
      const { promise: idle, resolve } = deferred();
      this.#onIdle = resolve;
      for (const request of this.#unfinished) request.abort(new ClosedError('its server has closed.'));
      await atMost(REPLY_GRACE_MS, idle);
      if (this.#running > 0) this.membership.awaitReply(idle);
    }
    await this.#sender.close();
  }

  #cancel({ causes: [cause] }: Frame): void {
    for (const request of this.#unfinished) {
      if (request.senderId !== cause?.senderId || request.sequenceNumber !== cause.sequenceNumber) continue;
      request.finish();
      request.abort(new AbortError(this.scope, undefined));
    }
  }

  async #answer(frame: Frame): Promise<void> {
    const { router } = this.membership;
    const causes = causedBy(frame);
    let request: MethodRequest | undefined;
    this.#running++;
    try {
      request = this.#requestOf(frame);
      if (RECEIPT_KEY in request.userInfos) await this.#acknowledge(request);
      const { handler } = this.#method;
      let result = handler(request.data, request);
      // `terminate: () => bus.close()` would wait for the very close that waits for its reply.
      if (result === this.membership.closing()) result = undefined;
      // Awaiting only real promises gets a quick method's reply into the current write.
      if (isPromise(result)) {
        this.#unfinished.add(request);
        result = await result;
      }
      const converter = router.converters.forValue(result, this.#method.resultType);
      const details = { method: REPLY, causes, userInfos: request.replyInfos };
      this.#sender.post(this.scope, converter.wireSchema, router.encode(converter, result), details);
    } catch (error) {
      this.#tell(messageOf(error), { method: REPLY, causes, userInfos: { [ERROR_KEY]: '1' } });
    }
    request?.finish();
    if (request) this.#unfinished.delete(request);
    if (--this.#running === 0) this.#onIdle?.();
  }

  /** Resolves when the receipt has left, since a method that computes without a pause would keep it back. */
  #acknowledge(request: MethodRequest): Promise<void> {
    const { router } = this.membership;
    const scope = methodScope(RECEIPTS_SCOPE, request.userInfos[RECEIPT_KEY]);
    this.#unfinished.add(request);
    new Sender(router).post(scope, 'utf-8-string', encodeUtf8(router.name));
    return new Promise((resolve) => nextTurn(resolve));
  }

  #requestOf(request: Frame): MethodRequest {
    if (this.#running > MAX_RUNNING)
      throw new Error(`it is busy with ${MAX_RUNNING} calls. Try again later.`);
    const { converters } = this.membership.router;
    const { argumentType } = this.#method;
    const expected = argumentType === undefined ? undefined : converters.resolve(argumentType);
    if (expected && expected.wireSchema !== request.wireSchema) {
      throw new Error(`its argument must be of schema ${expected.wireSchema}, not ${request.wireSchema}.`);
    }
    const payload = payloadOf(request);
    const argument = expected ? expected.decode(payload) : converters.decode(request.wireSchema, payload);
    return new MethodRequest(request, argument, this.#sendProgress);
  }

  readonly #sendProgress = (request: MethodRequest, { fraction, message = '' }: CallProgress): void => {
    const userInfos = fraction === undefined ? undefined : { [FRACTION_KEY]: String(fraction) };
    this.#tell(message, { method: PROGRESS, causes: causedBy(request), userInfos });
  };

  #tell(text: string, details: Details): void {
    try {
      this.#sender.post(this.scope, 'utf-8-string', encodeUtf8(text), details);
    } catch (failure) {
      this.membership.router.report(new HandlerError(this.scope, failure));
    }
  }
}
