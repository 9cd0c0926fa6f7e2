import type { Readable } from 'node:stream';
import { fileError } from '../files/file-error.js';
import { readStream } from '../files/read-stream.js';

/** Reads a file or a pipe from front to back. */
export class ByteReader {
  readonly #stream: Readable;
  readonly #pieces: AsyncIterator<Buffer>;
  #buffered: Buffer = Buffer.alloc(0);
  #position: number;

  /** `start` is a byte offset, which only a regular file can have. */
  constructor(
    readonly path: string,
    start?: number,
  ) {
    this.#stream = readStream(path, start);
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

  close(): void {
    this.#stream.on('error', () => {}).destroy();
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
