import { InputError, type RsbError } from '../../errors.js';
import { type Throttle, UNTHROTTLED } from '../../transport/back-pressure.js';
import { ConnectionError, SlowConsumerError } from '../../transport/errors.js';
import { LastingCondition } from '../../transport/lasting-condition.js';
import { openTransport } from '../../transport/load.js';
import type { TransportOptions } from '../../transport/options.js';
import { SendQueue } from '../../transport/send-queue.js';
import { CONTROL_SCOPE } from '../../transport/stream/control.js';
import type { ConnectionStatus, Transport } from '../../transport/transport.js';
import { type Frame, frameSize, PREFIX_SIZE } from '../../wire/frame.js';

/** Bytes that may wait for a bus that is away before their sources are held back. */
const SLACK = 4 * 2 ** 20;
/** Outlasts a server's restart. Events kept for longer would be stale, and would hold up their own bus. */
const OUTAGE_PATIENCE_MS = 5000;

export interface PortOptions {
  onError(error: RsbError): void;
  onStatus(status: ConnectionStatus): void;
  /** Drops the oldest waiting events beyond this number, instead of holding their sources back. */
  maxQueuedEvents?: number;
}

/** A connection to one bus that takes the events of others. A slow bus slows them; an absent one does not. */
export class Port implements Throttle {
  readonly #options: PortOptions;
  readonly #waiting: SendQueue;
  /** Until they are told, the informers that this holds keep the others of their process waiting too. */
  readonly #holding = new LastingCondition(
    () => this.#waiting.isHolding,
    (lasting) => this.#waiting.blame(lasting ? `a bridge to ${this.url}, which is away` : undefined),
  );
  #transport!: Transport;
  #state: 'connected' | 'away' | 'dropping' | 'closed' = 'connected';
  #outage: NodeJS.Timeout | undefined;
  /** Only with `maxQueuedEvents` does the bus hold this port, and not the sources themselves. */
  #held = 0;
  #dropped = 0;

  private constructor(options: PortOptions) {
    this.#options = options;
    const limit = options.maxQueuedEvents === undefined ? SLACK : Number.POSITIVE_INFINITY;
    this.#waiting = new SendQueue(limit, { outage: true });
  }

  /** `receive` gets the events of the bus, but none that were sent through this port. */
  static async open(
    settings: TransportOptions,
    receive: (frame: Frame, source: Throttle) => void,
    options: PortOptions,
  ): Promise<Port> {
    const port = new Port(options);
    port.#transport = await openTransport(settings, {
      receive(frame, source) {
        // On another bus such a frame would steer the connection itself.
        if (frame.scope !== CONTROL_SCOPE) receive(frame, source);
      },
      status: (status) => port.#onStatus(status),
      report: options.onError,
    });
    return port;
  }

  get url(): string {
    return this.#transport.url;
  }

  subscribe(scope: string): Promise<void> {
    return this.#transport.subscribe(scope);
  }

  unsubscribe(scope: string): void {
    this.#transport.unsubscribe(scope);
  }

  send(frame: Frame, source: Throttle): void {
    if (this.#state === 'closed') return;
    if (frameSize(frame) - PREFIX_SIZE > this.#transport.maxFrameSize) this.#refuse(frame);
    else if (this.#state === 'dropping') this.#dropped++;
    else if (this.#isClear() && this.#waiting.laneCount === 0) this.#pass(frame, source);
    else this.#keep(frame, source);
  }

  hold(bytes: number): void {
    this.#held += bytes;
  }

  release(bytes: number): void {
    this.#held -= bytes;
    // Not at once: the queue that released this port is in the middle of its own work.
    if (this.#held === 0 && this.#waiting.laneCount > 0) queueMicrotask(() => this.#sendWaiting());
  }

  /** Sends what is waiting, and disconnects. */
  async close(): Promise<void> {
    this.#state = 'closed';
    clearTimeout(this.#outage);
    this.#holding.stop();
    this.#waiting.empty((frame) => this.#pass(frame, UNTHROTTLED));
    this.#reportDropped();
    await this.#transport.close();
  }

  #isClear(): boolean {
    return this.#state === 'connected' && this.#held === 0;
  }

  #keep(frame: Frame, source: Throttle): void {
    const { maxQueuedEvents, onError } = this.#options;
    this.#waiting.add(frame, source);
    this.#holding.watch();
    if (maxQueuedEvents === undefined || this.#waiting.length <= maxQueuedEvents) return;
    this.#waiting.dropOldest();
    if (this.#dropped++ > 0) return;
    onError(
      new SlowConsumerError(
        `More than ${maxQueuedEvents} events wait for ${this.url}. The oldest are dropped.`,
      ),
    );
  }

  #pass(frame: Frame, source: Throttle): void {
    this.#transport.send(frame, this.#options.maxQueuedEvents === undefined ? source : this);
  }

  #sendWaiting(): void {
    while (this.#isClear()) {
      const frame = this.#waiting.shift();
      if (!frame) break;
      this.#pass(frame, UNTHROTTLED);
    }
    if (this.#isClear()) this.#reportDropped();
  }

  #onStatus(status: ConnectionStatus): void {
    if (this.#state === 'closed') return;
    this.#options.onStatus(status);
    if (status.connected) {
      clearTimeout(this.#outage);
      this.#state = 'connected';
      this.#sendWaiting();
    } else if (this.#state === 'connected') {
      this.#state = 'away';
      this.#outage = setTimeout(() => this.#giveUp(), OUTAGE_PATIENCE_MS);
    }
  }

  #giveUp(): void {
    this.#state = 'dropping';
    this.#waiting.empty(() => this.#dropped++);
    this.#options.onError(
      new ConnectionError(`${this.url} is still away. Events for it are dropped until it is back.`),
    );
  }

  #reportDropped(): void {
    const count = this.#dropped;
    this.#dropped = 0;
    if (count > 0)
      this.#options.onError(new SlowConsumerError(`${count} event(s) for ${this.url} were dropped.`));
  }

  #refuse(frame: Frame): void {
    this.#options.onError(
      new InputError(
        `An event on ${frame.scope} was not forwarded: its ${frameSize(frame) - PREFIX_SIZE} bytes exceed ` +
          `the limit of ${this.#transport.maxFrameSize} of ${this.url} (option maxframesize).`,
      ),
    );
  }
}
