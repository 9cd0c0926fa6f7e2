import { allocate, view } from '../../bytes.js';
import { Block } from '../../wire/block.js';
import type { FrameSplitter } from '../../wire/frame-splitter.js';

const BLOCK_SIZE = 256 * 1024;
const MIN_ROOM = 64 * 1024;
/** Less is copied out, so that a small event that is kept does not keep a block alive. */
const SMALL_READ = 16 * 1024;

/** Chooses the memory that a socket reads into: a large frame's own, or else a block for many. */
export class ReadBuffer {
  readonly #splitter: FrameSplitter;
  readonly #onChunk: (chunk: Uint8Array, block?: Block) => void;
  #block: Block | undefined;
  #used = 0;
  #inGap = false;

  /** `onChunk` passes what does not go into the splitter's gap on to the splitter. */
  constructor(splitter: FrameSplitter, onChunk: (chunk: Uint8Array, block?: Block) => void) {
    this.#splitter = splitter;
    this.#onChunk = onChunk;
  }

  /** Where the next read goes. */
  room(): Uint8Array {
    const afterGap = this.#inGap;
    const { gap } = this.#splitter;
    this.#inGap = gap !== undefined;
    if (gap) return gap;
    if (!this.#block?.isShared) this.#used = 0;
    if (!this.#block || BLOCK_SIZE - this.#used < MIN_ROOM) {
      this.#block?.giveBack();
      this.#block = Block.take(BLOCK_SIZE);
      this.#used = 0;
    }
    // After one large frame another is likely, whose beginning will have to be copied.
    return view(this.#block.bytes, this.#used, afterGap ? this.#used + SMALL_READ : BLOCK_SIZE);
  }

  filled(count: number): void {
    if (this.#inGap || !this.#block) {
      this.#splitter.fillGap(count);
      return;
    }
    const chunk = view(this.#block.bytes, this.#used, this.#used + count);
    if (count < SMALL_READ) {
      const copy = allocate(count);
      copy.set(chunk);
      this.#onChunk(copy);
    } else {
      this.#used += count;
      this.#onChunk(chunk, this.#block);
    }
  }
}
