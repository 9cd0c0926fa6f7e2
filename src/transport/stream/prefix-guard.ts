import { delay } from '../../schedule.js';
import { PREFIX_SIZE } from '../../wire/frame.js';
import type { Channel } from './connector.js';

/** Half of the window that a TCP connection starts with. */
const MAX_UNREAD = 32 * 1024;
/** A cut seldom hits the prefix of a larger frame, and pacing those would slow bulk data down. */
const SMALL_FRAME = 1024;
const MAX_WAIT_MS = 50;

interface Batch {
  bytes: Uint8Array;
  readonly written: () => void;
}

/**
 * rsb-python leaves the bus when a read ends inside a length prefix. The kernel cuts the stream
 * anywhere once the receiver's window is full, so small frames for an original peer on this host
 * wait here until it has read the earlier ones.
 */
export class PrefixGuard {
  readonly #channel: Channel;
  readonly #onProgress: () => void;
  readonly #waiting: Batch[] = [];
  /** Bytes of small frames that may be written before the peer is looked at again. */
  #credit: number;
  #ending = false;

  constructor(channel: Channel, onProgress: () => void) {
    this.#channel = channel;
    this.#onProgress = onProgress;
    this.#credit = channel.unreadBytes ? MAX_UNREAD : Number.POSITIVE_INFINITY;
  }

  /** Takes whole frames. */
  write(bytes: Uint8Array, written: () => void): void {
    if (this.#credit === Number.POSITIVE_INFINITY) this.#channel.write(bytes, written);
    else if (this.#waiting.push({ bytes, written }) === 1 && !this.#writeWaiting()) void this.#followPeer();
  }

  together(work: () => void): void {
    if (this.#channel.together) this.#channel.together(work);
    else work();
  }

  /** Ends the channel after what is waiting. */
  end(): void {
    this.#ending = true;
    this.#writeWaiting();
  }

  /** Passes everything on from now on: the peer is rsb-node, or the channel has closed. */
  stop(): void {
    this.#credit = Number.POSITIVE_INFINITY;
    this.#writeWaiting();
  }

  /** Returns whether nothing is left. */
  #writeWaiting(): boolean {
    for (let batch = this.#waiting[0]; batch; batch = this.#waiting[0]) {
      const length = this.#spendCredit(batch.bytes);
      if (length < batch.bytes.length) {
        if (length > 0) this.#channel.write(batch.bytes.subarray(0, length), this.#onProgress);
        batch.bytes = batch.bytes.subarray(length);
        return false;
      }
      this.#waiting.shift();
      this.#channel.write(batch.bytes, batch.written);
    }
    if (this.#ending) this.#channel.end();
    this.#ending = false;
    return true;
  }

  /** The length of the leading frames that the credit pays for. */
  #spendCredit(bytes: Uint8Array): number {
    if (this.#credit === Number.POSITIVE_INFINITY) return bytes.length;
    const prefixes = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let length = 0;
    while (length < bytes.length) {
      const size = PREFIX_SIZE + prefixes.getUint32(length, true);
      if (size <= SMALL_FRAME) {
        if (size > this.#credit) break;
        this.#credit -= size;
      }
      length += size;
    }
    return length;
  }

  async #followPeer(): Promise<void> {
    let [wait, before] = [0, 0];
    while (this.#waiting.length > 0) {
      const unread = await this.#channel.unreadBytes?.();
      if (unread === undefined || this.#credit === Number.POSITIVE_INFINITY) return this.stop();
      if (unread < before) this.#onProgress();
      before = unread;
      this.#credit = MAX_UNREAD - unread;
      if (this.#writeWaiting()) return;
      wait = unread < MAX_UNREAD / 2 ? 0 : Math.min(2 * wait + 2, MAX_WAIT_MS);
      if (wait > 0) await delay(wait);
    }
  }
}
