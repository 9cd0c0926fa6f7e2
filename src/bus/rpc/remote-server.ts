import { decodeUtf8 } from '../../bytes.js';
import { A_TIMEOUT, checked, checkedFunction, checkedObject, checkedSignal } from '../../checks.js';
import { now } from '../../event/clock.js';
import { BusEvent } from '../../event/event.js';
import type { ArgumentOf, DataOf, PayloadType } from '../../payload/converters.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { ClosedError, PayloadError, RemoteError } from '../errors.js';
import { checkedDetails, type EventOptions } from '../event-options.js';
import { type Membership, Participant } from '../participant.js';
import type { CallProgress } from './method-request.js';
import { ERROR_KEY, methodScope, REQUEST, WANTS_PROGRESS_KEY } from './protocol.js';
import { RemoteMethod } from './remote-method.js';

/** For one call of a remote method. */
export interface CallOptions<Result extends PayloadType | undefined = PayloadType | undefined>
  extends Omit<EventOptions, 'method'> {
  /** Milliseconds; 10,000 unless given. `Infinity` waits for ever. Each report of progress starts it anew. */
  timeout?: number;
  /** Rejects the call with an `AbortError`, and aborts the `signal` of the method's request. */
  signal?: AbortSignal;
  /** Told what the method reports with its request's `progress`. */
  onProgress?: (progress: CallProgress) => void;
  /** The wire schema of the argument. */
  type?: PayloadType;
  /** The wire schema that the result must have. */
  resultType?: Result;
}

const DEFAULT_TIMEOUT_MS = 10_000;

/** Calls the methods that some process offers below a scope. */
export class RemoteServer extends Participant {
  readonly #methods = new Map<string, RemoteMethod>();

  /** @internal */
  constructor(membership: Membership, scope: string) {
    super(membership, { kind: 'remote-server', scope });
  }

  /** Calls that have not settled. */
  get pending(): number {
    return [...this.#methods.values()].reduce((sum, method) => sum + method.pending, 0);
  }

  /**
   * Resolves with the method's result. Always settles: with a RemoteError if the method threw, and
   * otherwise a TimeoutError, AbortError or ClosedError. A request is never sent twice.
   */
  async call<
    Result extends PayloadType | undefined = undefined,
    Type extends PayloadType | undefined = PayloadType | undefined,
    Argument = unknown,
  >(
    method: string,
    argument?: ArgumentOf<Type, Argument>,
    options: CallOptions<Result> & { type?: Type } = {},
  ): Promise<DataOf<Result>> {
    return this.#result(
      await this.#exchange(method, argument, options),
      options.resultType,
    ) as DataOf<Result>;
  }

  /** Like `call`, but resolves with the whole reply. */
  async request<
    Result extends PayloadType | undefined = undefined,
    Type extends PayloadType | undefined = PayloadType | undefined,
    Argument = unknown,
  >(
    method: string,
    argument?: ArgumentOf<Type, Argument>,
    options: CallOptions<Result> & { type?: Type } = {},
  ): Promise<BusEvent<DataOf<Result>>> {
    const reply = await this.#exchange(method, argument, options);
    return new BusEvent(reply, this.#result(reply, options.resultType) as DataOf<Result>, now());
  }

  /** @internal */
  protected override async leave(): Promise<void> {
    await Promise.all([...this.#methods.values()].map((method) => method.close()));
  }

  #exchange(name: string, argument: unknown, options: CallOptions): Promise<Frame> {
    const { timeout = DEFAULT_TIMEOUT_MS, signal, type, onProgress } = checkedObject(options, 'The options');
    if (this.closed) throw new ClosedError(`The remote server on ${this.scope} is closed.`);
    const { router } = this.membership;
    const converter = router.converters.forValue(argument, type);
    const payload = router.encode(converter, argument);
    const details = checkedDetails(options);
    details.method = REQUEST;
    if (onProgress) details.userInfos = { ...details.userInfos, [WANTS_PROGRESS_KEY]: '1' };
    return this.#method(name).request({
      wireSchema: converter.wireSchema,
      payload,
      details,
      timeout: checked(timeout, A_TIMEOUT, 'A timeout'),
      signal: checkedSignal(signal),
      onProgress: onProgress && checkedFunction(onProgress, 'onProgress'),
    });
  }

  #method(name: string): RemoteMethod {
    let method = this.#methods.get(name);
    if (!method || method.closed) {
      method = new RemoteMethod(this.membership, methodScope(this.scope, name), this.id);
      this.#methods.set(name, method);
    }
    return method;
  }

  #result(reply: Frame, resultType: PayloadType | undefined): unknown {
    const { converters } = this.membership.router;
    const payload = payloadOf(reply);
    if (ERROR_KEY in reply.userInfos) throw new RemoteError(reply.scope, decodeUtf8(payload));
    try {
      if (resultType === undefined) return converters.decode(reply.wireSchema, payload);
      const expected = converters.resolve(resultType);
      if (expected.wireSchema === reply.wireSchema) return expected.decode(payload);
      throw new Error(`The result is of schema ${reply.wireSchema}, not ${expected.wireSchema}.`);
    } catch (error) {
      throw new PayloadError(reply.scope, error);
    }
  }
}
