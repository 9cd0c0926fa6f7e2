import type { Socket } from 'node:net';
import { Overflow, type Throttle } from '../back-pressure.js';

/** Timeouts count ticks, so that a pause of this process is not blamed on the broker. */
const TICK_MS = 250;
/** Unwritten bytes at which further frames wait. */
const SEND_LIMIT = 256 * 1024;
/** A ping follows this many bytes, so that the answers show a slow broker to be alive. */
const PING_STEP = 256 * 1024;

export interface FlowRules {
  /** Bytes that listeners may have queued beyond their limits before the socket is no longer read. */
  readonly pauseThreshold: number;
  /** Milliseconds. */
  readonly silenceTimeout: number;
  /** Makes the broker send something. */
  ping(): void;
  onSilent(reason: string): void;
}

/** Back-pressure in both directions on a broker's socket, and a watch for a broker that hangs. */
export class SocketFlow implements Throttle {
  readonly #socket: Socket;
  readonly #rules: FlowRules;
  readonly #overflow = new Overflow();
  readonly #ticker = setInterval(() => this.#tick(), TICK_MS);
  #sincePing = 0;
  #held = 0;
  #paused = false;
  #bytesRead = 0;
  #silence = 0;
  #probed = false;

  constructor(socket: Socket, rules: FlowRules) {
    this.#socket = socket;
    this.#rules = rules;
    socket.on('drain', () => this.#overflow.clear());
  }

  /** Call after writing `bytes` for `source`, which then waits if the socket is congested. */
  wrote(bytes: number, source: Throttle): void {
    if (this.#socket.writableLength > SEND_LIMIT) this.#overflow.add(source, bytes);
    this.#sincePing += bytes;
    if (this.#sincePing < PING_STEP) return;
    this.#sincePing = 0;
    this.#rules.ping();
  }

  hold(bytes: number): void {
    this.#held += bytes;
    if (this.#paused || this.#held <= this.#rules.pauseThreshold) return;
    this.#paused = true;
    this.#socket.pause();
  }

  release(bytes: number): void {
    this.#held -= bytes;
    if (!this.#paused || this.#held > this.#rules.pauseThreshold) return;
    this.#paused = false;
    this.#socket.resume();
  }

  stop(): void {
    clearInterval(this.#ticker);
    this.#overflow.clear();
  }

  #tick(): void {
    const { silenceTimeout } = this.#rules;
    if (this.#paused || this.#socket.bytesRead !== this.#bytesRead) {
      this.#bytesRead = this.#socket.bytesRead;
      this.#silence = 0;
      this.#probed = false;
      return;
    }
    this.#silence += TICK_MS;
    if (this.#probed && this.#silence >= silenceTimeout) {
      this.#rules.onSilent(`it has not answered for ${silenceTimeout / 1000} s`);
    } else if (!this.#probed && this.#silence >= silenceTimeout / 4) {
      this.#probed = true;
      this.#rules.ping();
    }
  }
}
