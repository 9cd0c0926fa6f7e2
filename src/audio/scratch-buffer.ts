/** Longer runs are rare, and not worth their memory. */
const LONGEST_REUSED = 2 ** 14;

/**
 * Memory for samples that are needed only until the next ones come. With hundreds of live streams, a new
 * array for each block makes V8 collect its whole heap several times a second.
 */
export class ScratchBuffer {
  #memory = new Float32Array(0);
  #last = this.#memory;

  /** `length` samples of arbitrary content, valid until the next call. */
  take(length: number): Float32Array {
    if (length === this.#last.length) return this.#last;
    if (length > LONGEST_REUSED) return new Float32Array(length);
    if (length > this.#memory.length) this.#memory = new Float32Array(length);
    this.#last = this.#memory.subarray(0, length);
    return this.#last;
  }
}
