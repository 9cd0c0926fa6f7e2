import { now } from '../event/clock.js';
import { Fifo } from '../fifo.js';
import { delay, nextTurn } from '../schedule.js';
import { type Throttle, UNTHROTTLED } from '../transport/back-pressure.js';
import { LastingCondition } from '../transport/lasting-condition.js';
import { keepsOrder } from '../transport/order.js';
import { type Frame, frameSize, PREFIX_SIZE } from '../wire/frame.js';
import { ClosedError, QueueFullError } from './errors.js';
import type { Router } from './router.js';
import { turnIsOver } from './time-slice.js';

const MAX_CULPRITS = 100;
const MAX_WAITING_BYTES = 256 * 2 ** 20;
/** Longer than any queue downstream waits before it gives up on a stalled reader. */
const CLOSE_PATIENCE_MS = 4000;

export interface PublishQueueOptions {
  /** Bytes that it may add to full queues before it waits. */
  slack?: number;
  /** Its frames are made for it, and their bytes are not read again once they are passed. */
  ownsFrames?: boolean;
  /** Told who has been holding the publisher for over a second, and undefined when that is over. */
  onHeldUp?(culprit: string | undefined): void;
}

interface Waiting {
  readonly size: number;
  resolve(): void;
  reject(error: Error): void;
}

/** One publisher's way onto the bus. Its frames pass in order, and wait while a queue ahead is full. */
export class PublishQueue implements Throttle {
  readonly #router: Router;
  readonly #slack: number;
  readonly #ownsFrames: boolean;
  readonly #onHeldUp: PublishQueueOptions['onHeldUp'];
  readonly #heldUp = new LastingCondition(
    () => this.#held > this.#slack,
    (lasting) => lasting || this.#onEased(),
  );
  readonly #waiting = new Fifo<Waiting>();
  /** The frames of the last of those that wait. The others have gone ahead, for the sake of order. */
  readonly #unsent = new Fifo<Frame>();
  #waitingBytes = 0;
  #held = 0;
  #progress = 0;
  /** Those named since it was first held up. */
  readonly #culprits = new Set<string>();
  #emptied: AbortController | undefined;

  constructor(router: Router, { slack = 0, ownsFrames = false, onHeldUp }: PublishQueueOptions = {}) {
    this.#onHeldUp = onHeldUp;
    this.#router = router;
    this.#slack = slack;
    this.#ownsFrames = ownsFrames;
  }

  /** Frames that wait. */
  get length(): number {
    return this.#unsent.length;
  }

  /** Throws if the frame is refused. Returns a promise if the publisher should wait for it. */
  pass(frame: Frame, time: number = now()): Promise<void> | undefined {
    this.#router.checkSize(frameSize(frame) - PREFIX_SIZE);
    const { lastToWait } = this.#router;
    if (lastToWait && lastToWait !== this && keepsOrder(frame)) lastToWait.sendAhead();
    if (this.#held > this.#slack || this.#waiting.length > 0) return this.#enqueue(frame);
    this.#publish(frame);
    return turnIsOver(time) ? new Promise((resolve) => nextTurn(resolve)) : undefined;
  }

  #enqueue(frame: Frame): Promise<void> {
    const size = frameSize(frame);
    if (this.#waitingBytes > MAX_WAITING_BYTES) throw new QueueFullError(MAX_WAITING_BYTES);
    this.#waitingBytes += size;
    this.#unsent.push(frame);
    if (keepsOrder(frame)) this.#router.lastToWait = this;
    return new Promise((resolve, reject) => this.#waiting.push({ size, resolve, reject }));
  }

  /**
   * Another informer's event must follow these frames. It cannot wait for them, since it may come from
   * the very handler that they wait for. So they go first, and only their publisher waits on.
   */
  sendAhead(): void {
    this.#router.lastToWait = undefined;
    if (this.#culprits.size === 0) while (this.#unsent.length > 0) this.#publish(this.#unsent.shift());
  }

  hold(bytes: number): void {
    this.#held += bytes;
  }

  release(bytes: number): void {
    this.#held -= bytes;
    this.#progress++;
    // Not at once: the queue that released this one is in the middle of its own work.
    if (this.#held <= this.#slack && this.#waiting.length > 0) queueMicrotask(() => this.#passWaiting());
  }

  blame(culprit: string): void {
    this.#heldUp.declare();
    if (this.#culprits.has(culprit) || this.#culprits.size === MAX_CULPRITS) return;
    this.#culprits.add(culprit);
    this.#onHeldUp?.(culprit);
  }

  /** Waits for the waiting frames as long as they move, and rejects the rest. */
  async close(): Promise<void> {
    this.#heldUp.stop();
    this.#emptied ??= new AbortController();
    for (let before = -1; this.#waiting.length > 0 && before !== this.#progress; ) {
      before = this.#progress;
      await delay(CLOSE_PATIENCE_MS, this.#emptied.signal);
    }
    while (this.#waiting.length > this.#unsent.length) this.#waiting.shift()?.resolve();
    while (this.#unsent.shift()) {
      this.#waiting.shift()?.reject(new ClosedError('The bus was closed before it could accept the event.'));
    }
  }

  #onEased(): void {
    this.#culprits.clear();
    this.#onHeldUp?.(undefined);
  }

  #publish(frame: Frame | undefined): void {
    if (!frame || frame.withdrawn) return;
    const done = this.#router.publish(frame, frame.maxAge > 0 ? UNTHROTTLED : this);
    if (done && this.#ownsFrames) frame.pooled?.release();
  }

  #passWaiting(): void {
    while (this.#held <= this.#slack) {
      const next = this.#waiting.shift();
      if (!next) break;
      this.#waitingBytes -= next.size;
      if (this.#unsent.length > this.#waiting.length) this.#publish(this.#unsent.shift());
      next.resolve();
    }
    if (this.#waiting.length === 0) this.#emptied?.abort();
  }
}
