import { allocate, view } from '../bytes.js';
import { ProtocolError } from './errors.js';
import { DEFAULT_MAX_FRAME_SIZE, type Frame, PREFIX_SIZE } from './frame.js';
import { FrameDecoder } from './frame-decoder.js';

/** Cuts a byte stream into frames. It copies only a frame that spans chunks. */
export class FrameSplitter {
  readonly #onFrame: (frame: Frame) => void;
  readonly #maxFrameSize: number;
  readonly #decoder = new FrameDecoder();
  readonly #prefix = allocate(PREFIX_SIZE);
  /** What is being filled across chunks: the prefix, then the whole frame. */
  #partial = this.#prefix;
  #filled = 0;

  constructor(onFrame: (frame: Frame) => void, maxFrameSize: number = DEFAULT_MAX_FRAME_SIZE) {
    this.#onFrame = onFrame;
    this.#maxFrameSize = maxFrameSize;
  }

  /** Frames keep referring to `chunk`. After a ProtocolError the rest of the stream is meaningless. */
  push(chunk: Uint8Array): void {
    let at = 0;
    while (at < chunk.length) {
      const hasPrefix = this.#filled === 0 && at + PREFIX_SIZE <= chunk.length;
      const end = hasPrefix ? at + this.#sizeAt(chunk, at) : Number.POSITIVE_INFINITY;
      if (end <= chunk.length) {
        this.#onFrame(this.#decoder.decode(chunk, at, end));
        at = end;
      } else {
        at = this.#collect(chunk, at);
      }
    }
  }

  #collect(chunk: Uint8Array, at: number): number {
    const partial = this.#partial;
    const end = Math.min(chunk.length, at + partial.length - this.#filled);
    partial.set(view(chunk, at, end), this.#filled);
    this.#filled += end - at;
    if (this.#filled < partial.length) return end;
    if (partial === this.#prefix) {
      this.#partial = allocate(this.#sizeAt(partial, 0));
      this.#partial.set(partial);
    } else {
      this.#partial = this.#prefix;
      this.#filled = 0;
      this.#onFrame(this.#decoder.decode(partial, 0, partial.length));
    }
    return end;
  }

  #sizeAt(bytes: Uint8Array, at: number): number {
    const length = (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
    if (length === 0) throw new ProtocolError('malformed frame: it is empty');
    if (length > this.#maxFrameSize) {
      throw new ProtocolError(
        `a frame of ${length} bytes exceeds the limit of ${this.#maxFrameSize} (option maxframesize)`,
      );
    }
    return PREFIX_SIZE + length;
  }
}
