import { now } from '../event/clock.js';
import type { Header } from '../event/event.js';
import { EventId, type EventKey } from '../event/event-id.js';
import { randomUuid } from '../event/uuid.js';
import { type Frame, NO_CAUSES, NO_ENTRIES } from '../wire/frame.js';
import { encodeFrame } from '../wire/frame-encoder.js';
import { TemplateKeeper } from '../wire/header-template.js';
import { PublishQueue } from './publish-queue.js';
import type { Router } from './router.js';

/** The parts of a header that a publisher may choose, already checked. */
export type Details = {
  -readonly [Key in 'method' | 'causes' | 'userInfos' | 'userTimes' | 'createTime']?: Header[Key];
};

const NO_DETAILS: Details = {};

/** The `causes` of an answer. */
export const causedBy = ({ senderId, sequenceNumber }: EventKey): EventId[] => [
  new EventId(senderId, sequenceNumber),
];

/** Bytes of calls and introspection that pass a full queue, so that a slowed process still answers. */
const CONVERSATION_SLACK = 64 * 1024;

/** Numbers, stamps and sends the events of one sender id. */
export class Sender {
  readonly id: string;
  readonly #queue: PublishQueue;
  readonly #keeper = new TemplateKeeper();
  readonly #maxAge: number;
  #sequenceNumber = 0;
  #lastScope: string | undefined;

  constructor(
    router: Router,
    id: string = randomUuid(),
    queue = new PublishQueue(router, { slack: CONVERSATION_SLACK, ownsFrames: true }),
    maxAge = 0,
  ) {
    this.id = id;
    this.#queue = queue;
    this.#maxAge = maxAge;
  }

  /** The next event. It takes up its sequence number only when it is passed to `send`. */
  frame(scope: string, wireSchema: string, payload: Uint8Array, details: Details = NO_DETAILS): Frame {
    const sendTime = now();
    if (details === NO_DETAILS && scope === this.#lastScope) {
      const alike = this.#keeper.template?.encode(scope, wireSchema, payload, this.#sequenceNumber, sendTime);
      if (alike) return alike;
    }
    const header: Header = {
      scope,
      wireSchema,
      method: details.method,
      senderId: this.id,
      sequenceNumber: this.#sequenceNumber,
      createTime: details.createTime ?? sendTime,
      sendTime,
      causes: details.causes ?? NO_CAUSES,
      userInfos: details.userInfos ?? NO_ENTRIES,
      userTimes: details.userTimes ?? NO_ENTRIES,
      scopeChanged: this.#lastScope !== undefined && this.#lastScope !== scope,
      maxAge: this.#maxAge,
    };
    return this.#keeper.note(encodeFrame(header, payload));
  }

  /** Throws if the frame is refused. Returns a promise if the publisher should wait for it. */
  send(frame: Frame): Promise<void> | undefined {
    const accepted = this.#queue.pass(frame, frame.sendTime);
    this.count(frame);
    return accepted;
  }

  /** Sends an event that nobody waits for. Throws if it is refused, but not if closing drops it. */
  post(scope: string, wireSchema: string, payload: Uint8Array, details?: Details): void {
    this.send(this.frame(scope, wireSchema, payload, details))?.catch(() => {});
  }

  /** Lets the frame take up its sequence number. */
  count(frame: Frame): void {
    this.#sequenceNumber = (this.#sequenceNumber + 1) >>> 0;
    this.#lastScope = frame.scope;
  }

  close(): Promise<void> {
    return this.#queue.close();
  }
}
