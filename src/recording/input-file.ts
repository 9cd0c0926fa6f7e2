import { readSync } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { fileError } from '../files/file-error.js';

const WINDOW_SIZE = 8192;

/** The most that is read or decompressed at once. A length beyond it is taken for damage. */
export const MAX_EXTENT_SIZE = 512 * 2 ** 20;

/** A file that is read at any offset, as long as it was when it was opened. */
export class InputFile {
  readonly #handle: FileHandle;
  #window: Buffer = Buffer.alloc(0);
  #windowOffset = 0;

  private constructor(
    readonly path: string,
    readonly size: number,
    handle: FileHandle,
  ) {
    this.#handle = handle;
  }

  static async open(path: string): Promise<InputFile> {
    try {
      const status = await stat(path);
      if (status.isFile()) return new InputFile(path, status.size, await open(path));
    } catch (error) {
      throw fileError('read', path, error);
    }
    throw new InputError(`Cannot read ${path}: it is a folder, a pipe or a device. Name a file.`);
  }

  /**
   * A few bytes, fewer at the end of the file. It blocks, because finding the records of a long file takes
   * so many small reads that a trip to the thread pool for each would take ten times as long.
   */
  peek(offset: number, length: number): Buffer {
    if (offset >= this.size) return Buffer.alloc(0);
    const end = Math.min(offset + length, this.size);
    if (offset < this.#windowOffset || end > this.#windowOffset + this.#window.length) {
      const window = Buffer.allocUnsafe(Math.max(WINDOW_SIZE, end - offset));
      this.#window = window.subarray(0, readSync(this.#handle.fd, window, 0, window.length, offset));
      this.#windowOffset = offset;
    }
    return this.#window.subarray(offset - this.#windowOffset, end - this.#windowOffset);
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length; ) {
      const { bytesRead } = await this.#handle.read(bytes, filled, length - filled, offset + filled);
      if (bytesRead === 0) throw new InputError(`${this.path} shrank while it was read. Open it again.`);
      filled += bytesRead;
    }
    return bytes;
  }

  close(): Promise<void> {
    return this.#handle.close();
  }
}

/** A 64-bit length or offset. One beyond 2^53 is inexact, but still larger than any file. */
export const readSize = (bytes: Buffer, at: number): number =>
  bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;

export const cutOffWarning = ({ path }: InputFile, offset: number): string =>
  `${path} is unfinished or damaged from byte ${offset} on. The events before that are read.`;
