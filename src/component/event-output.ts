import type { Bus } from '../bus/bus.js';
import type { Informer } from '../bus/informer.js';
import type { EventId } from '../event/event-id.js';
import type { Output, Port } from './types.js';

/** A component's output. Its informer opens when the component is ready, or earlier if it is used. */
export class EventOutput<Data = unknown> implements Output<Data> {
  readonly scope: string;
  readonly #connect: () => Promise<Informer>;
  #opening: Promise<Informer> | undefined;
  #informer: Informer | undefined;
  /** Publications that wait for the informer. Later ones must not overtake them. */
  #waiting = 0;

  constructor({ scope, type, live, retain }: Port, bus: () => Promise<Bus>, options: object = {}) {
    this.scope = scope;
    this.#connect = async () => {
      this.#informer = await (await bus()).informer(scope, {
        type,
        live: typeof live === 'function' ? live({ ...options }) : live,
        retain,
      });
      return this.#informer;
    };
  }

  get senderId(): string | undefined {
    return this.#informer?.id;
  }

  /** Who has been holding it up for over a second, in a sentence. */
  get holdUp(): string | undefined {
    return this.#informer?.info.warning;
  }

  open(): Promise<Informer> {
    this.#opening ??= this.#connect();
    return this.#opening;
  }

  publish(data: Data, options: Parameters<Output['publish']>[1] = {}): Promise<EventId> {
    const settings = { ...options, scope: options.branch ? this.scope + options.branch : undefined };
    if (this.#informer && this.#waiting === 0) return this.#informer.publish(data, settings);
    this.#waiting++;
    return this.open().then((informer) => {
      this.#waiting--;
      return informer.publish(data, settings);
    });
  }
}
