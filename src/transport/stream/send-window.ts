import { Overflow, type Throttle } from '../back-pressure.js';

/** Counts the bytes that a peer has not taken yet, and holds sources back beyond a limit. */
export class SendWindow {
  readonly #limit: number;
  readonly #overflow = new Overflow();
  #sent = 0;
  #taken = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get backlog(): number {
    return this.#sent - this.#taken;
  }

  get isFull(): boolean {
    return this.backlog > this.#limit;
  }

  add(bytes: number, source: Throttle): void {
    this.#sent += bytes;
    if (this.isFull) this.#overflow.add(source, bytes);
  }

  /** `total` counts from the start of the connection. */
  confirm(total: number): void {
    const gain = Math.min(total, this.#sent) - this.#taken;
    if (!(gain > 0)) return;
    this.#taken += gain;
    if (this.isFull) this.#overflow.drain(gain);
    else this.#overflow.clear();
  }

  /** Frees every source, for a connection that carries nothing more. */
  abandon(): void {
    this.#overflow.clear();
  }
}
