import { setImmediate } from 'node:timers/promises';
import type { Bus } from '../bus/bus.js';
import type { Reader } from '../bus/reader.js';
import type { Methods } from '../bus/rpc/local-server.js';
import { checkedFunction } from '../checks.js';
import { InputError, RsbError } from '../errors.js';
import { BusEvent } from '../event/event.js';
import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import { messageWithPlace } from '../files/place.js';
import type { Converter } from '../payload/converter.js';
import { InputChecks } from './health/ports.js';
import type { ComponentContext, Input, Origin, Port } from './types.js';

/** How long a stopping component goes on with the events that it has queued. */
const DRAIN_MS = 1000;
/** Longer than the default, so that a stuck listener further down does not make this one drop events too. */
const STALL_MS = 10_000;

/** What an input hands its events to. */
export interface Consumer {
  /** Runs when events can begin to come. */
  begin?(): void;
  /** It decodes the payload, and may throw to reject the event. */
  take(event: BusEvent<Uint8Array>): unknown;
  /** Resolves when what it does before the first event, or between events, is done. */
  settle?(): Promise<unknown>;
  /** Runs after the last event. */
  finish?(): Promise<void>;
  methods?: Methods;
}

/** A component's input: the events of one type, handled one at a time. A bad one costs only itself. */
export class EventInput<Data = unknown> implements Input<Data> {
  readonly component: ComponentContext;
  readonly scope: string;
  readonly group: string | undefined;
  readonly #type: Port['type'];
  readonly #connect: () => Promise<Bus>;
  readonly #turns: { after: number; task: () => void }[] = [];
  #consumer: Consumer | undefined;
  /** The reader's payloads are bytes, so that those of another type are noticed instead of skipped in silence. */
  #link!: { bus: Bus; reader: Reader; converter: Converter | undefined };
  #checks!: InputChecks;
  #taken = 0;
  #handled = 0;

  constructor(component: ComponentContext, { scope, type }: Port, bus: () => Promise<Bus>, group?: string) {
    this.component = component;
    this.scope = scope;
    this.group = group;
    this.#type = type;
    this.#connect = bus;
  }

  onEvent(handler: (event: BusEvent<Data>, origin: Origin) => unknown): void {
    checkedFunction(handler, 'The handler of onEvent()');
    this.consume({
      take: (event) => {
        const { bus, converter } = this.#link;
        const data = converter
          ? converter.decode(event.data)
          : bus.router.converters.decode(event.wireSchema, event.data);
        return handler(new BusEvent(event, data as Data, event.receiveTime), this.originOf(event));
      },
    });
  }

  consume(consumer: Consumer): void {
    if (this.#consumer)
      throw new InputError(`The input on ${this.scope} has a handler already. Give it only one.`);
    this.#consumer = consumer;
  }

  get methods(): Methods | undefined {
    return this.#consumer?.methods;
  }

  /** Events that have arrived and wait. This and the next two need an open input. */
  get pending(): number {
    return this.#link.reader.pending;
  }

  /** Events that the bus has lost or dropped so far. */
  get missing(): number {
    return this.#link.reader.lost + this.#link.reader.dropped;
  }

  get connected(): boolean {
    return this.#link.bus.connected;
  }

  /** Its cause is a key only: the event itself would keep the connection's buffer alive. */
  originOf({ scope, createTime, senderId, sequenceNumber }: BusEvent): Origin {
    return { branch: scope.slice(this.scope.length), createTime, causes: [{ senderId, sequenceNumber }] };
  }

  /** With an output below the input scope, the component's own events would go round for ever. */
  async open(isOwn: (senderId: string) => boolean): Promise<void> {
    if (!this.#consumer) {
      throw new InputError(
        `Nothing handles the input on ${this.scope}. Give it a handler before start() returns.`,
      );
    }
    const [bus] = await Promise.all([this.#connect(), this.#consumer.settle?.()]);
    const converter = this.#type === undefined ? undefined : bus.router.converters.resolve(this.#type);
    const reader = await bus.reader(this.scope, {
      raw: true,
      group: this.group,
      queue: { stallTimeout: STALL_MS },
      filters: [
        ({ method, scope, senderId }) => !method && !isWithin(scope, RESERVED_SCOPE) && !isOwn(senderId),
      ],
    });
    this.#link = { bus, reader, converter };
    this.#checks = new InputChecks(this.component.health, { scope: this.scope, type: this.#type }, reader);
  }

  /** Returns when the component has stopped, and what was queued is handled. */
  async run(stopped: Promise<void>): Promise<void> {
    const { reader, converter } = this.#link;
    const consumer = this.#consumer as Consumer;
    consumer.begin?.();
    let deadline = Infinity;
    void stopped.then(() => {
      deadline = performance.now() + DRAIN_MS;
      return reader.close();
    });
    for (let event = await reader.read(); event; event = await reader.read()) {
      if (deadline !== Infinity && performance.now() > deadline) break;
      this.#taken++;
      this.#checks.begin(event);
      this.component.log.trace(`a ${event.wireSchema} on ${event.scope}`);
      try {
        if (converter && event.wireSchema !== converter.wireSchema) {
          this.#skip(
            event.scope,
            'FOREIGN_PAYLOAD',
            `It is a ${event.wireSchema}, not a ${converter.wireSchema}.`,
          );
        } else await consumer.take(event as BusEvent<Uint8Array>);
      } catch (error) {
        this.reject(event.scope, error);
      }
      this.#handled++;
      this.#checks.end();
      while (this.#turns[0]?.after <= this.#handled) this.#turns.shift()?.task();
    }
    await consumer.finish?.();
  }

  /** Has `task` run between the events that have arrived so far and the next. It does not wait for that. */
  async inTurn(task: () => void): Promise<void> {
    // An event can be out of the queue and not yet in the loop above.
    await setImmediate();
    const after = this.#taken + this.pending;
    if (after > this.#handled) this.#turns.push({ after, task });
    else task();
  }

  /** Resolves when every event that has arrived so far is handled, and what came of it is published. */
  async drain(): Promise<void> {
    await new Promise<void>((resolve) => void this.inTurn(resolve));
    await this.#consumer?.settle?.();
  }

  /** Warns of what a handler threw. */
  reject(scope: string, error: unknown): void {
    this.#skip(scope, error instanceof RsbError ? error.code : 'HANDLER_FAILED', messageWithPlace(error));
  }

  #skip(scope: string, code: string, reason: string): void {
    this.component.warn(`${code} ${scope}`, `Skipped an event on ${scope}: ${reason}`, { code, scope });
    // Events of another type may be meant for another listener.
    if (code !== 'FOREIGN_PAYLOAD') this.#checks.skipped(reason);
  }
}
