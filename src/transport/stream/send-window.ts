import { FAIR_SHARE } from '../send-queue.js';

const MIN_SIZE = 32 * 1024;
/** Lets a sender on the same machine go on while its peer collects garbage. */
const MAX_SIZE = 8 * 2 ** 20;
/** What is on its way when an informer is held ends up in a queue that is full already. */
const MAX_SIZE_WHEN_HELD = 2 * 2 ** 20;
/** In one step, so that the window is large only after much has passed without a hold. */
const MAX_GROWTH = 256 * 1024;
/** For a peer that cannot be asked to confirm. The first release does so after every 256 KiB. */
const FIXED_SIZE = 2 ** 20;
/** How much longer than at best the bytes on their way may take. */
const MAX_DELAY_MS = 50;

/**
 * How many bytes may be on their way to a peer. Nothing can overtake those, and none can be dropped, so
 * the window is only as large as the connection empties in a moment.
 */
export class SendWindow {
  #size = FIXED_SIZE;
  #adapts = false;
  #sent = 0;
  #taken = 0;
  #askedAt = 0;
  #reserve = FAIR_SHARE;
  #wasTooSmall = false;
  #probe: { position: number; time: number } | undefined;
  #leastDelay = Number.POSITIVE_INFINITY;

  get size(): number {
    return this.#size;
  }

  /** Counts from the start of the connection. */
  get taken(): number {
    return this.#taken;
  }

  get backlog(): number {
    return this.#sent - this.#taken;
  }

  get hasRoom(): boolean {
    return this.backlog < this.#size;
  }

  /** The peer confirms when it is asked to. */
  adapt(): void {
    this.#adapts = true;
    this.#size = 2 * MIN_SIZE;
  }

  /** Whether a few bytes may pass a full window. They get up to half of what the connection carries. */
  spare(bytes: number): boolean {
    if (bytes > this.#reserve) return false;
    this.#reserve -= bytes;
    return true;
  }

  /** Frames had to wait for it. */
  noteTooSmall(): void {
    this.#wasTooSmall = true;
  }

  /** The peer holds an informer, so its listeners are slower than the connection. */
  noteHeld(): void {
    this.#size = Math.min(this.#size, MAX_SIZE_WHEN_HELD);
    this.#wasTooSmall = false;
  }

  /** Returns whether it is time to ask the peer to confirm. */
  add(bytes: number): boolean {
    this.#sent += bytes;
    if (!this.#adapts || this.#sent - this.#askedAt < this.#size / 4) return false;
    this.#askedAt = this.#sent;
    this.#probe ??= { position: this.#sent, time: performance.now() };
    return true;
  }

  /** `total` counts from the start of the connection. */
  confirm(total: number): void {
    const gain = Math.min(total, this.#sent) - this.#taken;
    if (!(gain > 0)) return;
    this.#taken += gain;
    this.#reserve = Math.min(this.#reserve + gain / 2, FAIR_SHARE);
    if (!this.#probe || this.#taken < this.#probe.position) return;
    const delay = performance.now() - this.#probe.time;
    this.#leastDelay = Math.min(this.#leastDelay, delay);
    if (delay > this.#leastDelay + MAX_DELAY_MS) this.#size = Math.max(this.#size / 2, MIN_SIZE);
    else if (this.#wasTooSmall) this.#size = Math.min(this.#size * 2, this.#size + MAX_GROWTH, MAX_SIZE);
    this.#wasTooSmall = false;
    this.#probe = undefined;
  }
}
