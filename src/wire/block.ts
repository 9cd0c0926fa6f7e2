import { allocateBulk } from './bulk-memory.js';

/** Sizes are rounded up to this, so that frames of about one size can follow each other in a block. */
const SIZE_STEP = 32 * 1024;
const MAX_SPARE_BYTES = 16 * 2 ** 20;

const spare = new Map<number, Block[]>();
let spareBytes = 0;

/**
 * Memory that frames lie in, used again when all who had a use of it have given theirs back. Without this,
 * collecting garbage takes half of the time of a process that sends or relays bulk data.
 *
 * Not giving a use back is always safe: the block is then collected like any other memory. So only the
 * short way from an informer or a socket to a socket counts, and a frame that goes anywhere else stays valid.
 */
export class Block {
  readonly bytes: Uint8Array;
  #uses = 0;

  private constructor(size: number) {
    this.bytes = allocateBulk(size);
  }

  /** At least `size` bytes of arbitrary content, with one use. */
  static take(size: number): Block {
    const rounded = Math.ceil(size / SIZE_STEP) * SIZE_STEP;
    const block = spare.get(rounded)?.pop();
    if (block) spareBytes -= rounded;
    return (block ?? new Block(rounded)).use();
  }

  get isShared(): boolean {
    return this.#uses > 1;
  }

  use(): this {
    this.#uses++;
    return this;
  }

  giveBack(): void {
    if (--this.#uses === 0) this.#keepSpare();
  }

  #keepSpare(): void {
    const size = this.bytes.length;
    if (size > MAX_SPARE_BYTES / 2) return;
    if (spareBytes + size > MAX_SPARE_BYTES) {
      spare.clear();
      spareBytes = 0;
    }
    spareBytes += size;
    if (!spare.get(size)?.push(this)) spare.set(size, [this]);
  }
}
