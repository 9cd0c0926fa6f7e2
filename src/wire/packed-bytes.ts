import { dataViewOf } from '../bytes.js';

/** A short byte string, held so that it can be compared and written four bytes at a time. */
export class PackedBytes {
  readonly length: number;
  readonly #words: number[] = [];
  readonly #rest: number[];

  constructor(bytes: Uint8Array) {
    const data = dataViewOf(bytes);
    this.length = bytes.length;
    for (let at = 0; at + 4 <= bytes.length; at += 4) this.#words.push(data.getInt32(at, true));
    this.#rest = [...bytes.subarray(4 * this.#words.length)];
  }

  standsAt(data: DataView, start: number, end: number): boolean {
    if (end - start !== this.length) return false;
    const words = this.#words;
    const rest = this.#rest;
    let at = start;
    for (let index = 0; index < words.length; index++, at += 4) {
      if (data.getInt32(at, true) !== words[index]) return false;
    }
    for (let index = 0; index < rest.length; index++) {
      if (data.getUint8(at + index) !== rest[index]) return false;
    }
    return true;
  }

  /** Returns the offset after the bytes. */
  writeTo(data: DataView, start: number): number {
    const words = this.#words;
    const rest = this.#rest;
    let at = start;
    for (let index = 0; index < words.length; index++, at += 4) data.setInt32(at, words[index], true);
    for (let index = 0; index < rest.length; index++) data.setUint8(at++, rest[index]);
    return at;
  }
}
