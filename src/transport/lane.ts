import { Fifo } from '../fifo.js';

/** What one queue keeps of one live informer. */
const MAX_LIVE_BYTES = 32 * 2 ** 20;

/** How much longer the newest live event may wait, so that a slow listener ends on the last one. */
export const NEWEST_GRACE_MS = 500;

export interface LaneEntry {
  bytes: number;
  /** When a live event is stale, by `performance.now()`. Infinity for any other. */
  readonly expires: number;
}

/** The events of one informer that wait in one queue. */
export class Lane<Entry extends LaneEntry> {
  readonly #entries = new Fifo<Entry>();
  #bytes = 0;

  get length(): number {
    return this.#entries.length;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get first(): Entry | undefined {
    return this.#entries.first;
  }

  get last(): Entry | undefined {
    return this.#entries.last;
  }

  /** Makes the last entry larger. */
  grow(bytes: number): void {
    (this.last as Entry).bytes += bytes;
    this.#bytes += bytes;
  }

  push(entry: Entry): void {
    this.#entries.push(entry);
    this.#bytes += entry.bytes;
  }

  shift(): Entry | undefined {
    const entry = this.#entries.shift();
    if (entry) this.#bytes -= entry.bytes;
    return entry;
  }

  /** Drops the oldest live events while they are too old or too many, and returns their number. */
  dropStale(grace: number, maxLength: number = Number.POSITIVE_INFINITY): number {
    const before = this.length;
    for (let first = this.first; first && first.expires < Number.POSITIVE_INFINITY; first = this.first) {
      const isNewest = this.length === 1;
      const crowded = !isNewest && (this.#bytes > MAX_LIVE_BYTES || this.length > maxLength);
      if (!crowded && performance.now() <= first.expires + (isNewest ? grace : 0)) break;
      this.shift();
    }
    return before - this.length;
  }
}
