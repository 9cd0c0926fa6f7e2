import { decodeUtf8, NO_BYTES } from '../../bytes.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { AbortError, ClosedError, HandlerError, TimeoutError } from '../errors.js';
import { type Membership, Participant } from '../participant.js';
import type { Subscription } from '../router.js';
import { causedBy, type Details, Sender } from '../sender.js';
import type { CallProgress } from './method-request.js';
import { CANCEL, FRACTION_KEY, PROGRESS, REPLY } from './protocol.js';

export interface Request {
  readonly wireSchema: string;
  readonly payload: Uint8Array;
  readonly details: Details;
  /** Milliseconds. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  readonly onProgress: ((progress: CallProgress) => void) | undefined;
}

type Settle = (outcome: Frame | Error) => void;

const MAX_TIMER_MS = 2 ** 31 - 1;

function progressOf(frame: Frame): CallProgress {
  const fraction = Number(frame.userInfos[FRACTION_KEY]);
  const message = decodeUtf8(payloadOf(frame));
  return {
    ...(!Number.isNaN(fraction) && { fraction: Math.min(Math.max(fraction, 0), 1) }),
    ...(message && { message }),
  };
}

/** Sends the requests of one method and matches each with its first reply. */
export class RemoteMethod extends Participant {
  readonly #subscription: Subscription;
  readonly #sender: Sender;
  readonly #unsettled = new Set<Settle>();
  readonly #bySequenceNumber = new Map<number, (answer: Frame) => void>();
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
  request({ wireSchema, payload, details, timeout, signal, onProgress }: Request): Promise<Frame> {
    // The caller may reuse its bytes while the request waits.
    const bytes = this.#starting ? new Uint8Array(payload) : payload;
    return new Promise((resolve, reject) => {
      let frame: Frame | undefined;
      let timer: ReturnType<typeof setTimeout> | undefined;
      const abort = (): void => {
        settle(new AbortError(this.scope, signal?.reason));
        if (frame) this.#cancel(frame);
      };
      const wait = (busy?: string): void => {
        clearTimeout(timer);
        if (timeout <= MAX_TIMER_MS)
          timer = setTimeout(() => settle(new TimeoutError(this.scope, timeout, { busy })), timeout);
      };
      const hear = (answer: Frame): void => {
        if (answer.method === REPLY) settle(answer);
        else if (onProgress) {
          wait('it has reported progress');
          this.#report(answer, onProgress);
        }
      };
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
          this.#bySequenceNumber.set(frame.sequenceNumber, hear);
          this.#sender.send(frame)?.catch(settle);
        } catch (error) {
          settle(error as Error);
        }
      };
      this.#unsettled.add(settle);
      wait();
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

  #report(frame: Frame, onProgress: (progress: CallProgress) => void): void {
    try {
      onProgress(progressOf(frame));
    } catch (error) {
      this.membership.router.report(new HandlerError(this.scope, error));
    }
  }

  #cancel(request: Frame): void {
    try {
      this.#sender.post(this.scope, 'void', NO_BYTES, { method: CANCEL, causes: causedBy(request) });
    } catch {
      // The queue is full, so the request still waits in it, and is withdrawn.
    }
  }

  #onFrame(frame: Frame): void {
    if (frame.method !== REPLY && frame.method !== PROGRESS) return;
    for (const { senderId, sequenceNumber } of frame.causes) {
      if (senderId === this.id) this.#bySequenceNumber.get(sequenceNumber)?.(frame);
    }
  }
}
