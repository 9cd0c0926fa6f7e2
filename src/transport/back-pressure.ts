/** Where frames come from. A full queue holds its sources back by the bytes that they add to it. */
export interface Throttle {
  hold(bytes: number): void;
  release(bytes: number): void;
}

/** For a source that cannot be slowed. */
export const UNTHROTTLED: Throttle = { hold() {}, release() {} };

/**
 * The bytes that sources have put into one queue beyond its limit. They are released at the pace at
 * which the queue drains, so that every source upstream of a slow reader can see that it is alive.
 */
export class Overflow {
  readonly #held = new Map<Throttle, number>();

  add(source: Throttle, bytes: number): void {
    this.#held.set(source, (this.#held.get(source) ?? 0) + bytes);
    source.hold(bytes);
  }

  /** The queue has shrunk by `bytes`, but is still over its limit. */
  drain(bytes: number): void {
    this.#release(Math.ceil(bytes / this.#held.size));
  }

  /** The queue has room again, or is gone. */
  clear(): void {
    this.#release(Number.POSITIVE_INFINITY);
  }

  #release(share: number): void {
    if (this.#held.size === 0) return;
    // A released source may add to the queue again at once.
    for (const source of [...this.#held.keys()]) {
      const held = this.#held.get(source) ?? 0;
      if (held > share) this.#held.set(source, held - share);
      else this.#held.delete(source);
      source.release(Math.min(held, share));
    }
  }
}
