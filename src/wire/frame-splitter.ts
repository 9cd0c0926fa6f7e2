import { allocate, view } from '../bytes.js';
import { ProtocolError } from './errors.js';
import { DEFAULT_MAX_FRAME_SIZE, type Frame, PART_FLAG, PREFIX_SIZE } from './frame.js';
import { FrameDecoder } from './frame-decoder.js';
import { PooledBuffer } from './pooled-buffer.js';

/** A frame of this size has a buffer to itself, and is worth a read of its own. */
const LARGE_FRAME = 32 * 1024;

/** Cuts a byte stream into frames. It copies only a frame that spans chunks. */
export class FrameSplitter {
  readonly #onFrame: (frame: Frame) => void;
  readonly #maxFrameSize: number;
  readonly #decoder = new FrameDecoder();
  readonly #prefix = allocate(PREFIX_SIZE);
  /** What is being filled across chunks: the prefix, then the whole frame. */
  #partial = this.#prefix;
  /** That of a large frame in `#partial`. Its use passes to the frame. */
  #pooled: PooledBuffer | undefined;
  #filled = 0;
  /** Parts form a stream of their own. */
  #parts: FrameSplitter | undefined;
  #leftOfPart = 0;

  constructor(onFrame: (frame: Frame) => void, maxFrameSize: number = DEFAULT_MAX_FRAME_SIZE) {
    this.#onFrame = onFrame;
    this.#maxFrameSize = maxFrameSize;
  }

  /** Bytes that have come in parts of a frame that is not complete yet. */
  get pendingPartBytes(): number {
    return this.#parts ? this.#parts.#filled : 0;
  }

  /** In the middle of a large frame: where the next bytes belong. A chunk that lies there is not copied. */
  get gap(): Uint8Array | undefined {
    if (this.#leftOfPart > 0) return this.#parts?.gap?.subarray(0, this.#leftOfPart);
    return this.#pooled && this.#partial.subarray(this.#filled);
  }

  /** From now on the peer may send frames in parts. */
  acceptParts(): void {
    this.#parts ??= new FrameSplitter(this.#onFrame, this.#maxFrameSize);
  }

  /** Frames keep referring to `chunk`. After a ProtocolError the rest of the stream is meaningless. */
  push(chunk: Uint8Array): void {
    let at = 0;
    while (at < chunk.length) {
      if (this.#leftOfPart > 0) at = this.#passPart(chunk, at);
      else if (this.#filled > 0 || at + PREFIX_SIZE > chunk.length) at = this.#collect(chunk, at);
      else at = this.#begin(chunk, at);
    }
  }

  /** Takes what starts with the prefix at `at`. */
  #begin(chunk: Uint8Array, at: number): number {
    const end = at + this.#readPrefix(chunk, at);
    if (this.#leftOfPart > 0) return end;
    if (end > chunk.length) return this.#collect(chunk, at);
    this.#onFrame(this.#decoder.decode(chunk, at, end));
    return end;
  }

  #passPart(chunk: Uint8Array, at: number): number {
    const end = Math.min(chunk.length, at + this.#leftOfPart);
    this.#leftOfPart -= end - at;
    this.#parts?.push(view(chunk, at, end));
    return end;
  }

  #collect(chunk: Uint8Array, at: number): number {
    const end = Math.min(chunk.length, at + this.#partial.length - this.#filled);
    const isInGap = this.#pooled && chunk.buffer === this.#partial.buffer;
    if (!isInGap) this.#partial.set(view(chunk, at, end), this.#filled);
    this.#filled += end - at;
    if (this.#filled < this.#partial.length) return end;
    if (this.#partial === this.#prefix) this.#beginPartial();
    else this.#finishPartial();
    return end;
  }

  #beginPartial(): void {
    const size = this.#readPrefix(this.#prefix, 0);
    if (this.#leftOfPart > 0) {
      this.#filled = 0;
      return;
    }
    this.#pooled = size < LARGE_FRAME ? undefined : PooledBuffer.take(size);
    this.#partial = this.#pooled?.bytes.subarray(0, size) ?? allocate(size);
    this.#partial.set(this.#prefix);
  }

  #finishPartial(): void {
    const bytes = this.#partial;
    const pooled = this.#pooled;
    this.#pooled = undefined;
    this.#partial = this.#prefix;
    this.#filled = 0;
    this.#onFrame(this.#decoder.decode(bytes, 0, bytes.length, pooled));
  }

  /** The size of the frame with its prefix. For a part, it notes the length and returns that of the prefix. */
  #readPrefix(bytes: Uint8Array, at: number): number {
    const length = (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
    if (length === 0) throw new ProtocolError('malformed frame: it is empty');
    if (length <= this.#maxFrameSize) return PREFIX_SIZE + length;
    if (this.#parts && length > PART_FLAG) {
      this.#leftOfPart = length - PART_FLAG;
      return PREFIX_SIZE;
    }
    throw new ProtocolError(
      `a frame of ${length} bytes exceeds the limit of ${this.#maxFrameSize} (option maxframesize)`,
    );
  }
}
