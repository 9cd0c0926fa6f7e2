import { checkedObject, refuse } from '../../checks.js';
import { now } from '../../event/clock.js';
import type { Header } from '../../event/event.js';
import { BusEvent } from '../../event/event.js';
import { WANTS_PROGRESS_KEY } from './protocol.js';

/** How far a method has got. */
export interface CallProgress {
  /** From 0 to 1. Leave it out if the end is not in sight. */
  readonly fraction?: number;
  /** What it is doing, for a person to read. */
  readonly message?: string;
}

type SendProgress = (request: MethodRequest, progress: CallProgress) => void;

/** A loop may report every step. Beyond this many reports in an interval, only the newest is sent. */
const REPORTS_PER_INTERVAL = 10;
const INTERVAL_MS = 250;

function checkedProgress(progress: CallProgress): CallProgress {
  const { fraction, message } = checkedObject(progress, 'The progress');
  if (fraction !== undefined && typeof fraction !== 'number')
    refuse('The fraction', 'a number from 0 to 1', fraction);
  return { fraction, message: message === undefined ? undefined : String(message) };
}

/** The second argument of a method: the request's event, and the means of a long call. */
export class MethodRequest extends BusEvent {
  /** @internal The user infos of its reply. */
  declare replyInfos?: Record<string, string>;
  /** Undefined once the caller no longer waits. */
  #send: SendProgress | undefined;
  /** Made on first use, since it costs more than a whole quick call. */
  #controller: AbortController | undefined;
  #reports = 0;
  #heldBack: CallProgress | undefined;

  /** @internal */
  constructor(header: Header, argument: unknown, send: SendProgress) {
    super(header, argument, now());
    this.#send = send;
  }

  /** Aborts when the caller cancels, or the server closes. A caller's timeout does not abort it. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  /** Tells a caller that asked how far the method has got. Call it at any rate, also apart from the request. */
  get progress(): (progress: CallProgress) => void {
    return (progress) => this.#report(checkedProgress(progress));
  }

  /** @internal */
  abort(reason: Error): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }

  /** @internal No progress follows a reply. */
  finish(): void {
    this.#send = undefined;
  }

  #report(progress: CallProgress): void {
    if (!this.#send || !(WANTS_PROGRESS_KEY in this.userInfos)) return;
    if (this.#reports === 0) setTimeout(() => this.#nextInterval(), INTERVAL_MS).unref?.();
    if (++this.#reports > REPORTS_PER_INTERVAL) this.#heldBack = progress;
    else this.#send(this, progress);
  }

  #nextInterval(): void {
    const newest = this.#heldBack;
    this.#reports = 0;
    this.#heldBack = undefined;
    if (newest) this.#report(newest);
  }
}
