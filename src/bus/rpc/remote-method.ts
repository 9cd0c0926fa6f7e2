import type { Frame } from '../../wire/frame.js';
import { AbortError, ClosedError, TimeoutError } from '../errors.js';
import { type Membership, Participant } from '../participant.js';
import type { Subscription } from '../router.js';
import { type Details, Sender } from '../sender.js';
import { REPLY } from './protocol.js';

export interface Request {
  readonly wireSchema: string;
  readonly payload: Uint8Array;
  readonly details: Details;
  /** Milliseconds. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
}

type Settle = (outcome: Frame | Error) => void;

const MAX_TIMER_MS = 2 ** 31 - 1;

/** Sends the requests of one method and matches each with its first reply. */
export class RemoteMethod extends Participant {
  readonly #subscription: Subscription;
  readonly #sender: Sender;
  readonly #unsettled = new Set<Settle>();
  readonly #bySequenceNumber = new Map<number, Settle>();
  /** Requests wait for this until replies are sure to be heard. */
  #starting: Promise<unknown> | undefined;

  constructor(membership: Membership, scope: string, parent: string) {
    super(membership, { kind: 'remote-method', scope, parent });
    this.#sender = new Sender(membership.router, this.id);
    this.#subscription = { scope, deliver: (frame) => this.#onFrame(frame) };
    this.#starting = this.start().then(() => {
      this.#starting = undefined;
    });
  }

  get pending(): number {
    return this.#unsettled.size;
  }

  /** Resolves with the reply, which may be an error reply. */
  request({ wireSchema, payload, details, timeout, signal }: Request): Promise<Frame> {
    // The caller may reuse its bytes while the request waits.
    const bytes = this.#starting ? new Uint8Array(payload) : payload;
    return new Promise((resolve, reject) => {
      let frame: Frame | undefined;
      const abort = (): void => settle(new AbortError(this.scope, signal?.reason));
      const expire = (): void => settle(new TimeoutError(this.scope, timeout));
      const timer = timeout > MAX_TIMER_MS ? undefined : setTimeout(expire, timeout);
      const settle: Settle = (outcome) => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
        this.#unsettled.delete(settle);
        if (frame) {
          frame.withdrawn = true;
          this.#bySequenceNumber.delete(frame.sequenceNumber);
        }
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const send = (): void => {
        if (!this.#unsettled.has(settle)) return;
        try {
          frame = this.#sender.frame(this.scope, wireSchema, bytes, details);
          this.#bySequenceNumber.set(frame.sequenceNumber, settle);
          this.#sender.send(frame)?.catch(settle);
        } catch (error) {
          settle(error as Error);
        }
      };
      this.#unsettled.add(settle);
      signal?.addEventListener('abort', abort);
      if (signal?.aborted) abort();
      if (this.#starting) this.#starting.then(send, settle);
      else send();
    });
  }

  protected override async activate(): Promise<void> {
    try {
      await this.membership.router.subscribe(this.#subscription);
    } catch (error) {
      // Otherwise the callers would learn only that this closed.
      for (const settle of this.#unsettled) settle(error as Error);
      throw error;
    }
  }

  protected override leave(): Promise<void> {
    this.membership.router.unsubscribe(this.#subscription);
    for (const settle of this.#unsettled)
      settle(new ClosedError(`Closed while a call of ${this.scope} was pending.`));
    return this.#sender.close();
  }

  #onFrame(frame: Frame): void {
    if (frame.method !== REPLY) return;
    for (const { senderId, sequenceNumber } of frame.causes) {
      if (senderId === this.id) this.#bySequenceNumber.get(sequenceNumber)?.(frame);
    }
  }
}
