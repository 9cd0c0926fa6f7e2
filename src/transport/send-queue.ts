import { detached, type Frame, frameSize, movedTo } from '../wire/frame.js';
import { Overflow, type Throttle } from './back-pressure.js';
import { Lane, type LaneEntry, NEWEST_GRACE_MS } from './lane.js';
import { keepsOrder, mustFollow, Order } from './order.js';

/** Bytes that one informer may send in its turn, and may queue however full the queue is. */
export const FAIR_SHARE = 64 * 1024;
/** Live events outlast a change of server, if they may wait that long at all, but no longer outage. */
const MAX_AGE_IN_OUTAGE_MS = 2000;
/** A frame is copied rather than keep alive buffers of more than this many times the bytes queued. */
const MAX_WASTE = 8;
const MAX_WASTED_BYTES = 2 * 2 ** 20;

/** No window is smaller, so a run is never cut into parts. */
const MAX_RUN = 32 * 1024;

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
  /** That of its process, unless it may pass. */
  readonly order: Order<SendLane> | undefined;
}

class SendLane extends Lane<Entry> {
  readonly overflow = new Overflow();
  /** Bytes that may still be sent while the receiver holds this informer; otherwise Infinity. */
  credit = Number.POSITIVE_INFINITY;
  /** The receiver has held it for so long that it has named the culprit. */
  isHeldUp = false;
  /** It has left the lane, but is still going out in parts. */
  unfinished: Entry | undefined;
  #buffer: Uint8Array | undefined;
  #mayWaste = MAX_WASTED_BYTES / 2;

  constructor(readonly senderId: string) {
    super();
  }

  get isHeld(): boolean {
    return this.credit < Number.POSITIVE_INFINITY;
  }

  get oldest(): Entry | undefined {
    return this.unfinished ?? this.first;
  }

  add(frame: Frame, arrival: number, expires: number, order?: Order<SendLane>): void {
    const kept = this.#compact(frame);
    kept.pooled?.use();
    this.push({ frame: kept, arrival, bytes: frameSize(frame), expires, order });
    order?.add(this, arrival);
  }

  /** Adds the frame to the last entry if it continues that. */
  join(frame: Frame, order: Order<SendLane>): boolean {
    const { last } = this;
    if (!last || this.isHeld || last.arrival !== order.newest) return false;
    const follows = last.frame.bytes === frame.bytes && last.frame.start + last.bytes === frame.start;
    if (!follows || frame.causes.length > 0 || last.bytes + frameSize(frame) > MAX_RUN) return false;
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
 * Frames that wait to be sent. Each informer has a lane. The lanes take turns, so that little does not wait
 * behind much, as far as order.ts allows. A lane that is too long holds its source back or, if it is live,
 * loses its oldest.
 *
 * A frame's `origin` stands for the process that it came from. Frames without one count as of one process.
 */
export class SendQueue {
  readonly #limit: number;
  readonly #outage: boolean;
  readonly #joins: boolean;
  /** In the order of their turns. */
  readonly #lanes = new Map<string, SendLane>();
  readonly #orders = new WeakMap<object, Order<SendLane>>();
  #turn: SendLane | undefined;
  /** That of the last frame. The informers of one process go on in each other's turn. */
  #orderInTurn: Order<SendLane> | undefined;
  #unfinished: SendLane | undefined;
  #culprit: string | undefined;
  #sentInTurn = 0;
  #bytes = 0;
  #length = 0;
  #arrivals = 0;

  /** Beyond `limit` bytes, sources are held. Each frame comes out with a use of its pooled buffer. */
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

  /** Whether a frame has to queue: behind one that it may not pass, or because its informer is held. */
  keeps(frame: Frame, origin: object = this): boolean {
    if (this.#lanes.size === 0) return false;
    const { senderId } = frame;
    if (this.#turn?.senderId === senderId || this.#lanes.has(senderId)) return true;
    return this.#orderOf(frame, origin)?.next !== undefined || this.#awaitsCause(frame);
  }

  add(frame: Frame, source: Throttle, origin: object = this): void {
    const lane = this.#laneOf(frame.senderId);
    const bytes = frameSize(frame);
    if (frame.maxAge > 0) {
      const maxAge = this.#outage ? Math.min(frame.maxAge, MAX_AGE_IN_OUTAGE_MS) : frame.maxAge;
      lane.add(frame, this.#arrivals++, performance.now() + maxAge);
      this.#dropStale(lane);
      return;
    }
    const order = this.#orderOf(frame, origin);
    if (!(this.#joins && order && lane.join(frame, order))) {
      lane.add(frame, this.#arrivals++, Number.POSITIVE_INFINITY, order);
      this.#length++;
    }
    this.#bytes += bytes;
    if (this.#isTooLong(lane)) lane.overflow.add(source, bytes);
  }

  /** The next frame in turn. One of over `maxSize` bytes is waited for until `finish`, also by other such. */
  shift(maxSize: number = Number.POSITIVE_INFINITY): Frame | undefined {
    for (;;) {
      let lane = this.#orderInTurn?.next ?? this.#turn;
      if (!lane || this.#sentInTurn >= FAIR_SHARE || !this.#isReady(lane, maxSize))
        lane = this.#nextTurn(maxSize);
      const entry = lane?.first;
      if (!lane || !entry) return undefined;
      if (entry.bytes > maxSize && !entry.frame.withdrawn) {
        lane.unfinished = entry;
        this.#unfinished = lane;
      }
      this.#orderInTurn = entry.order;
      this.#sentInTurn += entry.bytes;
      const frame = this.#take(lane);
      if (!frame.withdrawn) return frame;
    }
  }

  /** The last part of the large frame is sent. */
  finish(): void {
    const lane = this.#unfinished;
    if (!lane) return;
    lane.unfinished = undefined;
    this.#unfinished = undefined;
    this.#tidy(lane);
  }

  /** Hands over every frame that is still wanted, held or not, and frees every source. */
  empty(send: (frame: Frame) => void): void {
    this.finish();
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
    lane.isHeldUp = culprit !== undefined;
    lane.overflow.blame(culprit);
  }

  free(senderId: string): void {
    const lane = this.#lanes.get(senderId);
    if (!lane) return;
    lane.credit = Number.POSITIVE_INFINITY;
    lane.isHeldUp = false;
    lane.overflow.blame(this.#culprit);
    this.#tidy(lane);
  }

  /** Tells the sources that are held because the queue is full whose fault that is. */
  blame(culprit: string | undefined): void {
    this.#culprit = culprit;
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
    lane.overflow.blame(this.#culprit);
    this.#lanes.set(senderId, lane);
    return lane;
  }

  #isTooLong(lane: SendLane): boolean {
    return lane.isHeld ? lane.length > 0 : this.#bytes > this.#limit && lane.bytes > FAIR_SHARE;
  }

  #orderOf(frame: Frame, origin: object): Order<SendLane> | undefined {
    if (!keepsOrder(frame)) return undefined;
    return this.#orders.get(origin) ?? this.#orders.set(origin, new Order()).get(origin);
  }

  #isReady(lane: SendLane, maxSize: number): boolean {
    if (lane.first?.frame.maxAge) this.#dropStale(lane);
    const { first } = lane;
    if (first === undefined || lane.credit <= 0) return false;
    if (this.#unfinished && (lane.unfinished || first.bytes > maxSize)) return false;
    return (first.order?.allows(first.arrival) ?? true) && !this.#awaitsCause(first.frame, first.arrival);
  }

  /** Only what came earlier is waited for, so frames that name each other cannot wait in a circle. */
  #awaitsCause(frame: Frame, arrival = this.#arrivals): boolean {
    if (frame.causes.length === 0) return false;
    for (const { oldest, isHeldUp } of this.#lanes.values())
      if (oldest && !isHeldUp && oldest.arrival < arrival && mustFollow(frame, oldest.frame)) return true;
    return false;
  }

  #nextTurn(maxSize: number): SendLane | undefined {
    const last = this.#turn;
    if (last && this.#lanes.delete(last.senderId)) this.#lanes.set(last.senderId, last);
    this.#turn = undefined;
    this.#sentInTurn = 0;
    for (const lane of this.#lanes.values()) {
      if (!this.#isReady(lane, maxSize)) continue;
      this.#turn = lane;
      break;
    }
    return this.#turn;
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
      : movedTo(frame, frame.bytes, frame.start, frame.start + bytes, frame.pooled);
  }

  #dropStale(lane: SendLane): void {
    if (lane.dropStale(this.#outage ? 0 : NEWEST_GRACE_MS) > 0) this.#tidy(lane);
  }

  #tidy(lane: SendLane): void {
    if (lane.oldest || lane.isHeld) return;
    lane.overflow.clear();
    this.#lanes.delete(lane.senderId);
    if (this.#turn === lane) this.#turn = undefined;
  }
}
