// An informer keeps its last event itself, so that no server has to and none can lose it. A listener asks
// on ASK_SCOPE, and the answer is that event again, with its ids, on a scope of its own.
import { decodeUtf8, encodeUtf8 } from '../bytes.js';
import { InputError, type RsbError } from '../errors.js';
import { now } from '../event/clock.js';
import { ASK_SCOPE, isWithin, MAX_SCOPE_LENGTH, RETAINED_SCOPE } from '../event/scope.js';
import { detached, type Frame, payloadOf } from '../wire/frame.js';
import { encodeFrame } from '../wire/frame-encoder.js';
import type { PublishQueue } from './publish-queue.js';
import type { Router, Subscription } from './router.js';
import { Sender } from './sender.js';

/** Followed by the event's own scope. */
export const ANSWER_PREFIX = `${RETAINED_SCOPE}event`;

export function answerScope(scope: string): string {
  const limit = MAX_SCOPE_LENGTH - ANSWER_PREFIX.length;
  if (scope.length <= limit) return ANSWER_PREFIX + scope;
  throw new InputError(`The scope of a retained event has at most ${limit} characters. Shorten it.`);
}

/** The event that an answer brings, on its own scope. */
export const answered = (answer: Frame): Frame => ({
  ...answer,
  scope: answer.scope.slice(ANSWER_PREFIX.length),
});

/** The scope that a question is about. */
export const askedScope = (question: Frame): string => decodeUtf8(payloadOf(question));

/** Asks every informer for its retained event on or below the scope. */
export function askForRetained(router: Router, scope: string): void {
  new Sender(router).post(ASK_SCOPE, 'utf-8-string', encodeUtf8(scope));
}

/** Keeps an informer's last event, and hands it out. */
export class Retainer implements Subscription {
  readonly scope = ASK_SCOPE;
  readonly #router: Router;
  readonly #queue: PublishQueue;
  #last: Frame | undefined;

  /** Answers join the informer's own `queue`, so that none passes or follows a newer event. */
  constructor(router: Router, queue: PublishQueue) {
    this.#router = router;
    this.#queue = queue;
  }

  keep(frame: Frame): void {
    this.#last = detached(frame);
  }

  deliver(question: Frame): void {
    if (this.#last && isWithin(this.#last.scope, askedScope(question))) this.answer();
  }

  /** Listeners that have the event already pass it over. */
  answer(): void {
    // An event that still waits will reach the listener anyway, and so will an answer that does.
    if (!this.#last || this.#queue.length > 0) return;
    const header = { ...this.#last, scope: answerScope(this.#last.scope), sendTime: now() };
    try {
      this.#queue.pass(encodeFrame(header, payloadOf(this.#last)))?.catch(() => {});
    } catch (error) {
      this.#router.report(error as RsbError);
    }
  }
}
