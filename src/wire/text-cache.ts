import { sameBytes, view } from '../bytes.js';
import type { WireReader } from './wire-reader.js';

/** Enough that the senders of hundreds of streams seldom displace each other. */
const SLOTS = 2048;

interface Entry {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** Scopes, schemas and sender ids recur in every frame; this validates and decodes each only once. */
export class TextCache {
  readonly #decode: (bytes: Uint8Array) => string;
  readonly #slots = new Array<Entry | undefined>(SLOTS).fill(undefined);
  #last: Entry | undefined;

  constructor(decode: (bytes: Uint8Array) => string) {
    this.#decode = decode;
  }

  /** Reads the length-delimited field at the cursor. */
  read(reader: WireReader, limit: number): string {
    const end = reader.fieldEnd(limit);
    const start = reader.position;
    reader.position = end;
    if (!this.#last || !sameBytes(this.#last.bytes, reader.bytes, start, end))
      this.#last = this.#find(reader.bytes, start, end);
    return this.#last.text;
  }

  #find(bytes: Uint8Array, start: number, end: number): Entry {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    const known = this.#slots[hash & (SLOTS - 1)];
    if (known && sameBytes(known.bytes, bytes, start, end)) return known;
    const source = view(bytes, start, end);
    const entry = { text: this.#decode(source), bytes: source.slice() };
    this.#slots[hash & (SLOTS - 1)] = entry;
    return entry;
  }
}
