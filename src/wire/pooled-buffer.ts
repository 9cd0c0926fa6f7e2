import { allocateApart } from '../bytes.js';

/** Sizes are rounded up to this, so that frames of about one size can follow each other in a buffer. */
const SIZE_STEP = 32 * 1024;
const MAX_SPARE_BYTES = 16 * 2 ** 20;

const spare = new Map<number, PooledBuffer[]>();
let spareBytes = 0;

/**
 * Memory that frames lie in, which is used again once every use of it is released. That spares a process
 * that sends or relays much the work of getting fresh memory and collecting it.
 *
 * Not to release a use is always safe: the buffer is then collected like any other memory. So only the
 * way from an informer or a socket to a socket counts uses, and a frame that goes anywhere else stays valid.
 */
export class PooledBuffer {
  readonly bytes: Uint8Array;
  #uses = 0;

  private constructor(size: number) {
    this.bytes = allocateApart(size);
  }

  /** At least `size` bytes of arbitrary content, with one use. */
  static take(size: number): PooledBuffer {
    const rounded = Math.ceil(size / SIZE_STEP) * SIZE_STEP;
    const buffer = spare.get(rounded)?.pop();
    if (buffer) spareBytes -= rounded;
    return (buffer ?? new PooledBuffer(rounded)).use();
  }

  get uses(): number {
    return this.#uses;
  }

  use(): this {
    this.#uses++;
    return this;
  }

  release(): void {
    const size = this.bytes.length;
    if (--this.#uses !== 0 || size > MAX_SPARE_BYTES / 2) return;
    // Starting afresh also gets rid of the sizes that are no longer asked for.
    if (spareBytes + size > MAX_SPARE_BYTES) {
      spare.clear();
      spareBytes = 0;
    }
    spareBytes += size;
    if (!spare.get(size)?.push(this)) spare.set(size, [this]);
  }
}
