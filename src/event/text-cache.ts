import { view } from './bytes.js';

const SLOTS = 1024;

interface Entry {
  readonly bytes: Uint8Array;
  readonly text: string;
}

function holds({ bytes: known }: Entry, bytes: Uint8Array, start: number, end: number): boolean {
  if (known.length !== end - start) return false;
  for (let index = 0; index < known.length; index++) {
    if (known[index] !== bytes[start + index]) return false;
  }
  return true;
}

/** Scopes, schemas and sender ids recur in every frame; this validates and decodes each only once. */
export class TextCache {
  readonly #decode: (bytes: Uint8Array) => string;
  readonly #slots = new Array<Entry | undefined>(SLOTS).fill(undefined);
  #last: Entry | undefined;

  constructor(decode: (bytes: Uint8Array) => string) {
    this.#decode = decode;
  }

  text(bytes: Uint8Array, start: number, end: number): string {
    if (this.#last && holds(this.#last, bytes, start, end)) return this.#last.text;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    let entry = this.#slots[hash & (SLOTS - 1)];
    if (!entry || !holds(entry, bytes, start, end)) {
      const source = view(bytes, start, end);
      entry = { text: this.#decode(source), bytes: source.slice() };
      this.#slots[hash & (SLOTS - 1)] = entry;
    }
    this.#last = entry;
    return entry.text;
  }
}
