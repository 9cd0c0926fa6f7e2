import type { Channel } from './connector.js';

/**
 * Measures how long a peer has read nothing. The kernel takes new bytes only after a megabyte or so
 * has drained, so its own queue is watched too: otherwise a slow reader would look like a stalled one.
 */
export class StallWatch {
  readonly #channel: Channel;
  #idle = 0;
  #unsent: number | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Bytes that the kernel still held at the last look, less one, which may be the end of the stream. */
  get unsent(): number {
    return Math.max((this.#unsent ?? 0) - 1, 0);
  }

  progressed(): void {
    this.#idle = 0;
  }

  /** Counts `elapsed` more milliseconds of waiting, and returns the total since the last progress. */
  tick(elapsed: number): number {
    if (this.#idle > 0) void this.#lookAtKernel();
    this.#idle += elapsed;
    return this.#idle;
  }

  async #lookAtKernel(): Promise<void> {
    const unsent = await this.#channel.unsentBytes?.();
    if (unsent !== undefined && this.#unsent !== undefined && unsent < this.#unsent) this.progressed();
    this.#unsent = unsent;
  }
}
