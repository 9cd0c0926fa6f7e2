import type { Bus } from '../bus/bus.js';
import type { Timer } from '../bus/media/media-clock.js';
import { Playback } from '../bus/media/playback.js';
import type { Cue, MediaItem } from '../bus/media/source.js';
import { PublishQueue } from '../bus/publish-queue.js';
import { REPLY, REQUEST } from '../bus/rpc/protocol.js';
import { BRIDGES_KEY } from '../bus/sequence-tracker.js';
import { now } from '../event/clock.js';
import type { EventKey } from '../event/event-id.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { remember } from '../remember.js';
import { CONTROL_SCOPE } from '../transport/stream/control.js';
import { type Frame, payloadOf } from '../wire/frame.js';
import { encodeFrame } from '../wire/frame-encoder.js';
import type { RecordedEvent } from './container.js';
import { chunkOf, durationOf } from './event-details.js';
import type { Recording } from './recording.js';
import { Retimer } from './retimer.js';
import { hasScope, type Selection, windowOf } from './selection.js';

export interface ReplayOptions extends Selection {
  rate?: number;
  loop?: boolean;
  /** Publish RPC requests and replies too. Servers will act on the requests again. */
  calls?: boolean;
  /** Publish what was recorded below /__rsb/ too. */
  introspection?: boolean;
  /** Keep the recorded times, instead of moving them to the present. */
  keepTimes?: boolean;
  timer?: Timer;
}

interface ReplayItem extends MediaItem {
  readonly event: RecordedEvent;
}

/** Microseconds at the end of a recording in which its last chunk of audio is looked for. */
const TAIL = 1_000_000;
const MOST_INFORMERS = 64;

/** Where the last event ends. Audio lasts, and without its last chunk each lap of a loop would be short. */
async function endOf(recording: Recording): Promise<number> {
  let end = recording.duration;
  for await (const { time, frame } of recording.events(Math.max(0, recording.duration - TAIL))) {
    const chunk = frame.causes.length === 0 && chunkOf(frame);
    if (chunk) end = Math.max(end, time - recording.start + durationOf(chunk));
  }
  return end;
}

/** A bridge does not forward an event that names it, but a replayed event has yet to pass any. */
function withoutBridges(userInfos: Frame['userInfos']): Frame['userInfos'] {
  if (!(BRIDGES_KEY in userInfos)) return userInfos;
  return Object.fromEntries(Object.entries(userInfos).filter(([key]) => key !== BRIDGES_KEY));
}

/** Publishes a recording, with its ids and causes. Position 0 of `playback` is the start of the selection. */
export class Replay {
  readonly playback: Playback<ReplayItem>;
  /** Events so far. */
  readonly counts = { published: 0, callsLeftOut: 0 };
  readonly #recording: Recording;
  readonly #options: ReplayOptions;
  readonly #queue: PublishQueue;
  readonly #retimer = new Retimer();
  /** The last sequence number by informer, the latest last. */
  readonly #played = new Map<string, number>();

  private constructor(recording: Recording, bus: Bus, options: ReplayOptions, end: number) {
    const [from, to] = windowOf(options);
    const { rate, loop, timer } = options;
    this.#recording = recording;
    this.#options = options;
    this.#queue = new PublishQueue(bus.router);
    this.playback = new Playback<ReplayItem>(
      { length: Math.max(0, Math.min(to, end) - from) / 1000, read: (position) => this.#read(position) },
      { deliver: ({ event }, cue) => this.#publish(event, cue), rate, loop, timer },
    );
  }

  /** It begins stopped. */
  static async open(recording: Recording, bus: Bus, options: ReplayOptions = {}): Promise<Replay> {
    return new Replay(recording, bus, options, await endOf(recording));
  }

  /** The last event of each informer that has lately been replayed. */
  get played(): EventKey[] {
    return Array.from(this.#played, ([senderId, sequenceNumber]) => ({ senderId, sequenceNumber }));
  }

  /** Stops, and waits for the bus to accept what was published. */
  async close(): Promise<void> {
    this.playback.close();
    await this.#queue.close();
  }

  async *#read(position: number): AsyncGenerator<ReplayItem> {
    const [from, to] = windowOf(this.#options);
    const origin = this.#recording.start + from;
    for await (const event of this.#recording.events(from + Math.round(position * 1000), to)) {
      if (this.#isWanted(event.frame)) yield { position: (event.time - origin) / 1000, event };
    }
  }

  #isWanted({ scope, method }: Frame): boolean {
    if (!hasScope(this.#options, scope) || scope === CONTROL_SCOPE) return false;
    if (isWithin(scope, RESERVED_SCOPE)) return this.#options.introspection === true;
    if ((method !== REQUEST && method !== REPLY) || this.#options.calls) return true;
    this.counts.callsLeftOut++;
    return false;
  }

  #publish(event: RecordedEvent, cue: Cue): Promise<void> | undefined {
    const { frame } = event;
    const userInfos = withoutBridges(frame.userInfos);
    this.counts.published++;
    remember(this.#played, frame.senderId, frame.sequenceNumber, MOST_INFORMERS);
    const { keepTimes } = this.#options;
    if (keepTimes && userInfos === frame.userInfos && frame.maxAge === 0) return this.#queue.pass(frame);
    const times = keepTimes ? {} : { createTime: this.#retimer.createTime(event, cue), sendTime: now() };
    // What was live when it was recorded is replayed without loss.
    return this.#queue.pass(encodeFrame({ ...frame, ...times, userInfos, maxAge: 0 }, payloadOf(frame)));
  }
}
