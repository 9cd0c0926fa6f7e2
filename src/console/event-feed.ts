import { ANSWER_PREFIX, answered, answerScope, askForRetained } from '../bus/retained.js';
import type { Router } from '../bus/router.js';
import { eventUuid, keyOf } from '../event/event-id.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { Fifo } from '../fifo.js';
import type { TypeCatalog } from '../payload/proto/catalog.js';
import { formatTime } from '../payload/text/time.js';
import { remember } from '../remember.js';
import type { Hub, HubMember } from '../transport/hub.js';
import { type Frame, frameSize, payloadOf } from '../wire/frame.js';
import { payloadLines } from './payloads.js';
import type { EventBatch, EventSummary } from './protocol.js';

/** Of one batch, which holds the newest event whatever its size. */
const MAX_EVENTS = 25;
const MAX_BYTES = 2 ** 20;
const MAX_ENTRIES = 8;
const MAX_TEXT_LENGTH = 200;

type Entry = readonly [string, string];

const cut = (text: string): string =>
  text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;

function some<Item>(items: readonly Item[], entry: (item: Item) => Entry): Entry[] {
  const more: Entry[] = items.length > MAX_ENTRIES ? [['', `and ${items.length - MAX_ENTRIES} more`]] : [];
  return [...items.slice(0, MAX_ENTRIES).map(entry), ...more];
}

function headerOf(frame: Frame): Entry[] {
  return [
    ['sender', `${frame.senderId} #${frame.sequenceNumber}`],
    ['created', formatTime(frame.createTime)],
    ['sent', formatTime(frame.sendTime)],
    ...some(frame.causes, (cause) => ['cause', eventUuid(cause)]),
    ...some(Object.entries(frame.userInfos), ([key, value]) => [cut(key), cut(value)]),
    ...some(Object.entries(frame.userTimes), ([key, time]) => [cut(key), formatTime(time)]),
  ];
}

const isAnswer = ({ scope }: Frame): boolean => scope.startsWith(`${ANSWER_PREFIX}/`);

async function summarise(given: Frame, types: TypeCatalog): Promise<EventSummary> {
  const retained = isAnswer(given);
  const frame = retained ? answered(given) : given;
  const { scope, wireSchema, createTime, method = '' } = frame;
  const bytes = payloadOf(frame);
  const lines = await payloadLines({ wireSchema, bytes }, types);
  const eventId = eventUuid(frame);
  return {
    eventId,
    scope,
    wireSchema,
    size: bytes.length,
    createTime,
    method,
    retained,
    header: headerOf(frame),
    lines,
  };
}

/** The newest events of a scope, and those that were retained, as text. However large or frequent they are, a batch stays small. */
export class EventFeed implements HubMember {
  readonly #bus: Hub;
  readonly #scope: string;
  readonly #frames = new Fifo<Frame>();
  /** Every watcher's question is answered to all, so a retained event comes again and again. */
  readonly #retained = new Map<string, true>();
  #bytes = 0;
  #skipped = 0;

  constructor(bus: Hub, router: Router, scope: string) {
    this.#bus = bus;
    this.#scope = scope;
    bus.add(scope, this);
    bus.add(answerScope(scope), this);
    askForRetained(router, scope);
  }

  send(frame: Frame): void {
    const { scope } = isAnswer(frame) ? answered(frame) : frame;
    if (this.#scope === '/' && isWithin(scope, RESERVED_SCOPE)) return;
    if (isAnswer(frame)) {
      if (this.#retained.has(keyOf(frame))) return;
      remember(this.#retained, keyOf(frame), true);
    }
    this.#frames.push(frame);
    this.#bytes += frameSize(frame);
    while (this.#frames.length > (this.#bytes > MAX_BYTES ? 1 : MAX_EVENTS)) {
      this.#takeOldest();
      this.#skipped++;
    }
  }

  async take(types: TypeCatalog): Promise<EventBatch> {
    const frames = Array.from({ length: this.#frames.length }, () => this.#takeOldest());
    const skipped = this.#skipped;
    this.#skipped = 0;
    return { events: await Promise.all(frames.map((frame) => summarise(frame, types))), skipped };
  }

  close(): void {
    for (const scope of [this.#scope, answerScope(this.#scope)]) this.#bus.delete(scope, this);
    while (this.#frames.length > 0) this.#takeOldest();
  }

  #takeOldest(): Frame {
    const frame = this.#frames.shift() as Frame;
    this.#bytes -= frameSize(frame);
    return frame;
  }
}
