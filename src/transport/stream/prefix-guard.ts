import { allocate, dataViewOf, view } from '../../bytes.js';
import { delay } from '../../schedule.js';
import { PREFIX_SIZE, Tag } from '../../wire/frame.js';
import { WireWriter } from '../../wire/wire-writer.js';
import type { Channel } from './connector.js';

/** Half of the window that a TCP connection starts with. */
const MAX_UNREAD = 32 * 1024;
/** So much fits one segment, and so is never cut. */
const ONE_SEGMENT = 1200;
/** Bytes a millisecond that even a poor network carries away. */
const TRICKLE = 20;
const MAX_WAIT_MS = 50;
/** Linux's segments on loopback: at first, and once the window has grown. */
const LOOPBACK_SEGMENTS = [32_741, 32_768, 65_483];
const LARGE_FRAME = 1024;

/** What has been written in one go to a peer that had read everything, and so is cut at known places. */
interface Burst {
  bytes: number;
  frames: number;
}

/** Looking at the peer takes milliseconds, which larger frames cannot afford for every `MAX_UNREAD`. */
function continues({ bytes, frames }: Burst): boolean {
  const isCut = LOOPBACK_SEGMENTS.some((segment) => bytes % segment > segment - PREFIX_SIZE);
  return !isCut && bytes >= frames * LARGE_FRAME;
}

/** Bytes to add for each remainder. The shortest field has a tag of two bytes and a length. */
const PADDING = [0, 3, 6, 5];
const ZEROS = new Uint8Array(3);

/** The same frames, each a multiple of four bytes long by a field that every reader skips. */
function padded(frames: Uint8Array, maxFrameSize: number): Uint8Array {
  const prefixes = dataViewOf(frames);
  const lengths: number[] = [];
  for (let at = 0; at < frames.length; at += PREFIX_SIZE + lengths[lengths.length - 1])
    lengths.push(prefixes.getUint32(at, true));
  const writer = new WireWriter();
  writer.moveTo(allocate(frames.length + 6 * lengths.length), 0);
  let at = 0;
  for (const length of lengths) {
    const padding = length + 6 > maxFrameSize ? 0 : PADDING[length % 4];
    at += PREFIX_SIZE + length;
    writer.fixed32(length + padding);
    writer.raw(view(frames, at - length, at));
    if (padding > 0) writer.field(Tag.padding, ZEROS.subarray(0, padding - 3));
  }
  return writer.bytes.subarray(0, writer.position);
}

interface Batch {
  bytes: Uint8Array;
  readonly written: () => void;
}

/**
 * rsb-python leaves the bus when a read ends inside a length prefix, and TCP cuts a flood anywhere.
 * - `pace`: for a peer on this host, frames wait here until it has read the earlier ones.
 * - `pad`: a network cuts at multiples of four bytes, so the frames of a flood are rounded to such.
 * - `pass`: the peer is not rsb-python.
 */
export class PrefixGuard {
  readonly #channel: Channel;
  readonly #maxFrameSize: number;
  readonly #onProgress: () => void;
  readonly #waiting: Batch[] = [];
  #mode: 'pace' | 'pad' | 'pass';
  /** Bytes that may be written before the peer is looked at again. */
  #credit = MAX_UNREAD;
  /** When a poor network would have carried away all that was written. */
  #busyUntil = 0;
  #ending = false;

  constructor(channel: Channel, maxFrameSize: number, onProgress: () => void) {
    this.#channel = channel;
    this.#maxFrameSize = maxFrameSize;
    this.#onProgress = onProgress;
    this.#mode = channel.isTcp ? 'pad' : 'pass';
    if (channel.unreadBytes) this.#mode = 'pace';
  }

  /** Takes whole frames. */
  write(bytes: Uint8Array, written: () => void): void {
    if (this.#mode === 'pass') this.#channel.write(bytes, written);
    else if (this.#mode === 'pad') this.#channel.write(this.#paddedInFlood(bytes), written);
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

  /** Passes everything on from now on: the peer is not rsb-python, or the channel has closed. */
  stop(): void {
    this.#mode = 'pass';
    this.#writeWaiting();
  }

  #paddedInFlood(bytes: Uint8Array): Uint8Array {
    const time = performance.now();
    this.#busyUntil = Math.max(this.#busyUntil, time) + bytes.length / TRICKLE;
    return (this.#busyUntil - time) * TRICKLE > ONE_SEGMENT ? padded(bytes, this.#maxFrameSize) : bytes;
  }

  /** Returns whether nothing is left. */
  #writeWaiting(burst?: Burst): boolean {
    for (let batch = this.#waiting[0]; batch; batch = this.#waiting[0]) {
      const length = this.#spendCredit(batch.bytes, burst);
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

  /** The length of the leading frames that the credit pays for. A large one may run past it, since only its prefix matters. */
  #spendCredit(bytes: Uint8Array, burst: Burst | undefined): number {
    if (this.#mode === 'pass') return bytes.length;
    const prefixes = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let length = 0;
    while (length < bytes.length) {
      const size = PREFIX_SIZE + prefixes.getUint32(length, true);
      if (Math.min(size, ONE_SEGMENT) > this.#credit && !(burst && continues(burst))) break;
      if (burst) {
        burst.bytes += size;
        burst.frames++;
      }
      this.#credit -= size;
      length += size;
    }
    return length;
  }

  async #followPeer(): Promise<void> {
    let [wait, before] = [0, 0];
    while (this.#waiting.length > 0) {
      const unread = await this.#channel.unreadBytes?.();
      if (unread === undefined || this.#mode === 'pass') return this.stop();
      if (unread < before) this.#onProgress();
      before = unread;
      this.#credit = MAX_UNREAD - unread;
      this.together(() => this.#writeWaiting(unread === 0 ? { bytes: 0, frames: 0 } : undefined));
      if (this.#waiting.length === 0) return;
      wait = unread < MAX_UNREAD / 2 ? 0 : Math.min(2 * wait + 2, MAX_WAIT_MS);
      if (wait > 0) await delay(wait);
    }
  }
}
