import type { BusEvent } from '../event/event.js';
import type { PayloadType } from '../payload/converters.js';
import type { Membership } from './participant.js';
import { type ListenOptions, Receiver } from './receiver.js';

/** Queues the events on or below a scope until they are read. Those queued at close can still be read. */
export class Reader<Data = unknown> extends Receiver<Data> implements AsyncIterable<BusEvent<Data>> {
  readonly #reads: ((event: BusEvent<Data> | undefined) => void)[] = [];
  #ended = false;

  /** @internal */
  constructor(membership: Membership, scope: string, options: ListenOptions<PayloadType | undefined, Data>) {
    super(membership, 'reader', scope, options);
  }

  /** The next event, or undefined once the reader is closed and empty. */
  read(): Promise<BusEvent<Data> | undefined> {
    return new Promise((resolve) => {
      this.#reads.push(resolve);
      this.pump();
    });
  }

  /** Ends when the reader or its bus is closed. Leaving the loop closes the reader. */
  async *[Symbol.asyncIterator](): AsyncGenerator<BusEvent<Data>, void> {
    try {
      for (let event = await this.read(); event; event = await this.read()) yield event;
    } finally {
      await this.close();
    }
  }

  /** @internal */
  protected isReady(): boolean {
    return this.#reads.length > 0;
  }

  /** @internal */
  protected handOver(event: BusEvent<Data>): void {
    this.#reads.shift()?.(event);
  }

  /** @internal */
  protected override pump(): void {
    super.pump();
    if (this.#ended && this.pending === 0) for (const resolve of this.#reads.splice(0)) resolve(undefined);
  }

  /** @internal */
  protected override leave(): Promise<void> {
    this.#ended = true;
    this.pump();
    return super.leave();
  }
}
