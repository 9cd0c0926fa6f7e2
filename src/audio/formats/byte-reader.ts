import { fileError } from '../../files/file-error.js';
import { readStream } from '../../files/read-stream.js';

export interface ByteStream extends AsyncIterable<Buffer> {
  destroy(): void;
}

const SEARCH_BYTES = 4096;

/** Reads a file or a pipe from front to back. */
export class ByteReader {
  readonly #stream: ByteStream;
  readonly #pieces: AsyncIterator<Buffer>;
  #buffered: Buffer = Buffer.alloc(0);
  #position: number;

  /** `start` is a byte offset, which only a regular file can have. */
  constructor(
    readonly path: string,
    start?: number,
    stream: ByteStream = readStream(path, start).on('error', () => {}),
  ) {
    this.#stream = stream;
    this.#pieces = this.#stream[Symbol.asyncIterator]();
    this.#position = start ?? 0;
  }

  /** The offset of the next byte. */
  get position(): number {
    return this.#position;
  }

  /** The next `length` bytes, or fewer at the end, without consuming them. */
  async peek(length: number): Promise<Buffer> {
    await this.#fill(length);
    return this.#buffered.subarray(0, length);
  }

  /** The next `length` bytes, or fewer at the end. */
  async read(length: number): Promise<Buffer> {
    await this.#fill(length);
    return this.#take(length);
  }

  /** As many whole units as have arrived, up to `limit` bytes. Less than one unit means the end. */
  async readAvailable(unit: number, limit: number): Promise<Buffer> {
    await this.#fill(Math.min(unit, limit));
    const available = Math.min(this.#buffered.length, limit);
    return this.#take(available < unit ? available : available - (available % unit));
  }

  async skip(length: number): Promise<void> {
    for (let left = length; left > 0; ) {
      const skipped = (await this.readAvailable(1, left)).length;
      if (skipped === 0) return;
      left -= skipped;
    }
  }

  /** Moves to the next `marker`, and tells whether there is one. */
  async skipTo(marker: Buffer): Promise<boolean> {
    for (let wanted = marker.length; ; wanted = SEARCH_BYTES) {
      const bytes = await this.peek(wanted);
      const at = bytes.indexOf(marker);
      if (at < 0 && bytes.length < wanted) return false;
      this.#take(at < 0 ? wanted - marker.length + 1 : at);
      if (at >= 0) return true;
    }
  }

  close(): void {
    this.#stream.destroy();
  }

  async #fill(length: number): Promise<void> {
    try {
      while (this.#buffered.length < length) {
        const { done, value } = await this.#pieces.next();
        if (done) return;
        this.#buffered = this.#buffered.length === 0 ? value : Buffer.concat([this.#buffered, value]);
      }
    } catch (error) {
      throw fileError('read', this.path, error);
    }
  }

  #take(length: number): Buffer {
    const taken = this.#buffered.subarray(0, length);
    this.#buffered = this.#buffered.subarray(taken.length);
    this.#position += taken.length;
    return taken;
  }
}
