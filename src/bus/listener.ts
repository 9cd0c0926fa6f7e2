import { InputError } from '../errors.js';
import type { BusEvent } from '../event/event.js';
import type { PayloadType } from '../payload/converters.js';
import { isPromise } from '../schedule.js';
import { HandlerError } from './errors.js';
import type { Membership } from './participant.js';
import { type ListenOptions, Receiver } from './receiver.js';

/** If it returns a promise, the next event waits for that. */
export type Handler<Data = unknown> = (event: BusEvent<Data>) => unknown;

/** Calls a handler with each event on or below a scope, one at a time. Closing discards its queue. */
export class Listener<Data = unknown> extends Receiver<Data> {
  readonly #handler: Handler<Data>;
  #busy = false;

  /** @internal */
  constructor(
    membership: Membership,
    scope: string,
    handler: Handler<Data>,
    options: ListenOptions<PayloadType | undefined, Data>,
  ) {
    if (typeof handler !== 'function') throw new InputError('Give listen() a scope and then a function.');
    super(membership, 'listener', scope, options);
    this.#handler = handler;
  }

  /** @internal */
  protected isReady(): boolean {
    return !this.#busy && !this.closed;
  }

  /** @internal */
  protected handOver(event: BusEvent<Data>): void {
    try {
      const result = this.#handler(event);
      if (isPromise(result)) void this.#waitFor(result, event);
    } catch (error) {
      this.membership.router.report(new HandlerError(event.scope, error));
    }
  }

  async #waitFor(handling: PromiseLike<unknown>, event: BusEvent<Data>): Promise<void> {
    this.#busy = true;
    try {
      await handling;
    } catch (error) {
      this.membership.router.report(new HandlerError(event.scope, error));
    }
    this.#busy = false;
    this.pump();
  }
}
