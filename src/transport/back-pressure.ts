/** Where frames come from. A full queue holds its sources back by the bytes that they add to it. */
export interface Throttle {
  hold(bytes: number): void;
  release(bytes: number): void;
  /** Names the listener or process that has been holding this source for too long. */
  blame?(culprit: string): void;
}

/** For a source that cannot or must not be slowed, such as a live informer. */
export const UNTHROTTLED: Throttle = { hold() {}, release() {} };

/**
 * The bytes that sources have put into one queue beyond its limit. They are released at the pace at
 * which the queue drains, so that every source upstream of a slow reader can see that it is alive.
 */
export class Overflow {
  readonly #held = new Map<Throttle, number>();
  #culprit: string | undefined;

  get isHolding(): boolean {
    return this.#held.size > 0;
  }

  /** Every source that is held is told this name, until it is replaced. */
  blame(culprit: string | undefined): void {
    this.#culprit = culprit;
    if (culprit) for (const source of this.#held.keys()) source.blame?.(culprit);
  }

  add(source: Throttle, bytes: number): void {
    this.#held.set(source, (this.#held.get(source) ?? 0) + bytes);
    source.hold(bytes);
    if (this.#culprit) source.blame?.(this.#culprit);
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
