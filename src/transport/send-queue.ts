import { detached, type Frame, frameSize, movedTo } from '../wire/frame.js';
import { Overflow, type Throttle } from './back-pressure.js';
import { Lane, type LaneEntry, NEWEST_GRACE_MS } from './lane.js';

/** Bytes that one informer may send in its turn, and may queue however full the queue is. */
export const FAIR_SHARE = 64 * 1024;
/** Live events outlast a change of server, if they may wait that long at all, but no longer outage. */
const MAX_AGE_IN_OUTAGE_MS = 2000;
/** A frame is copied rather than keep alive buffers of more than this many times the bytes queued. */
const MAX_WASTE = 8;
const MAX_WASTED_BYTES = 2 * 2 ** 20;

/** No window is smaller, so a run is never cut into parts. */
const MAX_RUN = 32 * 1024;

/** Whether `other` is a cause of the frame, or comes before one. Calls wait for nothing, and nothing for live events. */
export function mustFollow({ method, causes }: Frame, other: Frame): boolean {
  if (method !== undefined || other.maxAge > 0) return false;
  return causes.some(
    (cause) => cause.senderId === other.senderId && cause.sequenceNumber >= other.sequenceNumber,
  );
}

export interface SendQueueOptions {
  /** The frames wait for a bus that is away. */
  outage?: boolean;
  /** Frames that follow each other in memory come out as one whose `end` is later. Only a writer can use those. */
  joins?: boolean;
}

interface Entry extends LaneEntry {
  readonly frame: Frame;
  /** Counts the entries of all lanes. */
  readonly arrival: number;
}

class SendLane extends Lane<Entry> {
  readonly overflow = new Overflow();
  /** Bytes that may still be sent while the receiver holds this informer; otherwise Infinity. */
  credit = Number.POSITIVE_INFINITY;
  /** The receiver has held it for so long that it has named the culprit. */
  isStuck = false;
  #buffer: Uint8Array | undefined;
  #mayWaste = MAX_WASTED_BYTES / 2;

  constructor(readonly senderId: string) {
    super();
  }

  get isHeld(): boolean {
    return this.credit < Number.POSITIVE_INFINITY;
  }

  add(frame: Frame, arrival: number, expires: number): void {
    const kept = this.#compact(frame);
    kept.block?.use();
    this.push({ frame: kept, arrival, bytes: frameSize(frame), expires });
  }

  /** Adds the frame to the last entry if it continues that. Those that may yet be dropped stay apart. */
  join(frame: Frame): boolean {
    const { last } = this;
    if (!last || this.isHeld || last.frame.method !== undefined || last.frame.maxAge > 0) return false;
    const follows = last.frame.bytes === frame.bytes && last.frame.start + last.bytes === frame.start;
    const isPlain = frame.method === undefined && frame.causes.length === 0;
    if (!follows || !isPlain || last.bytes + frameSize(frame) > MAX_RUN) return false;
    this.grow(frameSize(frame));
    return true;
  }

  /** The frame, or a copy if most of its buffer belongs to others. */
  #compact(frame: Frame): Frame {
    this.#mayWaste = Math.min(this.#mayWaste + MAX_WASTE * (this.last?.bytes ?? 0), MAX_WASTED_BYTES);
    // A request may yet be withdrawn, which a copy would miss.
    if (frame.bytes === this.#buffer || frame.method === 'REQUEST') return frame;
    const waste = frame.bytes.buffer.byteLength - frameSize(frame);
    if (waste > this.#mayWaste) return detached(frame);
    this.#mayWaste -= waste;
    this.#buffer = frame.bytes;
    return frame;
  }
}

/**
 * Frames that wait to be sent. Each informer has a lane, and the lanes take turns, so that little does not
 * wait behind much, unless that is its cause. A lane that is too long holds its source back or, if it is live,
 * loses its oldest.
 */
export class SendQueue {
  readonly #limit: number;
  readonly #outage: boolean;
  readonly #joins: boolean;
  /** In the order of their turns. */
  readonly #lanes = new Map<string, SendLane>();
  #turn: SendLane | undefined;
  #sentInTurn = 0;
  #bytes = 0;
  #length = 0;
  #arrivals = 0;

  /** Beyond `limit` bytes, sources are held. Each frame comes out with a use of its block. */
  constructor(limit: number, { outage = false, joins = false }: SendQueueOptions = {}) {
    this.#joins = joins;
    this.#limit = limit;
    this.#outage = outage;
  }

  /** Of the frames that are not live. */
  get bytes(): number {
    return this.#bytes;
  }

  /** Of the frames that are not live. */
  get length(): number {
    return this.#length;
  }

  get laneCount(): number {
    return this.#lanes.size;
  }

  /** Whether any source is held, for whatever reason. */
  get isHolding(): boolean {
    return [...this.#lanes.values()].some(({ overflow }) => overflow.isHolding);
  }

  /** The scope of an informer that is held because the queue is full, and not at the receiver's wish. */
  get congestedScope(): string | undefined {
    return [...this.#lanes.values()].find((lane) => lane.overflow.isHolding && !lane.isHeld)?.first?.frame
      .scope;
  }

  /** Whether a frame has to queue: behind its informer's or its causes, or because its informer is held. */
  keeps(frame: Frame): boolean {
    if (this.#lanes.size === 0) return false;
    const { senderId } = frame;
    return this.#turn?.senderId === senderId || this.#lanes.has(senderId) || this.#awaitsCause(frame);
  }

  add(frame: Frame, source: Throttle): void {
    const lane = this.#laneOf(frame.senderId);
    const bytes = frameSize(frame);
    if (frame.maxAge > 0) {
      const maxAge = this.#outage ? Math.min(frame.maxAge, MAX_AGE_IN_OUTAGE_MS) : frame.maxAge;
      lane.add(frame, this.#arrivals++, performance.now() + maxAge);
      this.#dropStale(lane);
      return;
    }
    if (!(this.#joins && lane.join(frame))) {
      lane.add(frame, this.#arrivals++, Number.POSITIVE_INFINITY);
      this.#length++;
    }
    this.#bytes += bytes;
    if (this.#isTooLong(lane)) lane.overflow.add(source, bytes);
  }

  /** The next frame in turn. A lane is passed over if its first frame does not suit. */
  shift(suits?: (frame: Frame) => boolean): Frame | undefined {
    for (;;) {
      if (!this.#turn || this.#sentInTurn >= FAIR_SHARE || !this.#isReady(this.#turn, suits))
        this.#nextTurn(suits);
      if (!this.#turn) return undefined;
      const frame = this.#take(this.#turn);
      this.#sentInTurn += frameSize(frame);
      if (!frame.withdrawn) return frame;
    }
  }

  /** Hands over every frame that is still wanted, held or not, and frees every source. */
  empty(send: (frame: Frame) => void): void {
    for (const senderId of [...this.#lanes.keys()]) this.free(senderId);
    for (let frame = this.shift(); frame; frame = this.shift()) send(frame);
  }

  /** Drops the oldest frame of the informer that has most. */
  dropOldest(): void {
    const lanes = [...this.#lanes.values()].filter(({ first }) => first?.frame.maxAge === 0);
    this.#take(lanes.reduce((most, lane) => (lane.length > most.length ? lane : most)));
  }

  /** The receiver holds the informer, and has made room for `credit` more bytes. */
  hold(senderId: string, credit: number, culprit: string | undefined): void {
    const lane = this.#laneOf(senderId);
    lane.credit = (lane.isHeld ? lane.credit : 0) + credit;
    lane.isStuck = culprit !== undefined;
    lane.overflow.blame(culprit);
  }

  free(senderId: string): void {
    const lane = this.#lanes.get(senderId);
    if (!lane) return;
    lane.credit = Number.POSITIVE_INFINITY;
    lane.isStuck = false;
    lane.overflow.blame(undefined);
    this.#tidy(lane);
  }

  /** Tells the sources that are held because the queue is full whose fault that is. */
  blame(culprit: string | undefined): void {
    for (const lane of this.#lanes.values()) if (!lane.isHeld) lane.overflow.blame(culprit);
  }

  #laneOf(senderId: string): SendLane {
    let lane = this.#turn?.senderId === senderId ? this.#turn : this.#lanes.get(senderId);
    if (lane) return lane;
    // Live informers that have gone leave their lanes behind while nothing is sent.
    if (Number.isInteger(Math.log2(this.#lanes.size))) {
      for (const other of this.#lanes.values()) this.#dropStale(other);
    }
    lane = new SendLane(senderId);
    this.#lanes.set(senderId, lane);
    return lane;
  }

  #isTooLong(lane: SendLane): boolean {
    return lane.isHeld ? lane.length > 0 : this.#bytes > this.#limit && lane.bytes > FAIR_SHARE;
  }

  #isReady(lane: SendLane, suits?: (frame: Frame) => boolean): boolean {
    if (lane.first?.frame.maxAge) this.#dropStale(lane);
    const { first } = lane;
    if (first === undefined || lane.credit <= 0 || (suits && !suits(first.frame))) return false;
    return !this.#awaitsCause(first.frame, first.arrival);
  }

  /** Only what came earlier is waited for, so frames that name each other cannot wait in a circle. */
  #awaitsCause(frame: Frame, arrival = this.#arrivals): boolean {
    if (frame.causes.length === 0) return false;
    for (const { first, isStuck } of this.#lanes.values())
      if (first && !isStuck && first.arrival < arrival && mustFollow(frame, first.frame)) return true;
    return false;
  }

  #nextTurn(suits?: (frame: Frame) => boolean): void {
    const last = this.#turn;
    if (last && this.#lanes.delete(last.senderId)) this.#lanes.set(last.senderId, last);
    this.#turn = undefined;
    this.#sentInTurn = 0;
    for (const lane of this.#lanes.values()) {
      if (!this.#isReady(lane, suits)) continue;
      this.#turn = lane;
      return;
    }
  }

  #take(lane: SendLane): Frame {
    const { frame, bytes } = lane.shift() as Entry;
    if (frame.maxAge === 0) {
      this.#bytes -= bytes;
      this.#length--;
    }
    lane.credit -= bytes;
    if (this.#isTooLong(lane)) lane.overflow.drain(bytes);
    else lane.overflow.clear();
    this.#tidy(lane);
    return bytes === frameSize(frame)
      ? frame
      : movedTo(frame, frame.bytes, frame.start, frame.start + bytes, frame.block);
  }

  #dropStale(lane: SendLane): void {
    if (lane.dropStale(this.#outage ? 0 : NEWEST_GRACE_MS) > 0) this.#tidy(lane);
  }

  #tidy(lane: SendLane): void {
    if (lane.length > 0 || lane.isHeld) return;
    lane.overflow.clear();
    this.#lanes.delete(lane.senderId);
    if (this.#turn === lane) this.#turn = undefined;
  }
}
