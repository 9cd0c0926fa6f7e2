import { setImmediate } from 'node:timers/promises';
import type { Reader } from '../../src/bus/reader.js';
import { messageOf, RsbError } from '../../src/errors.js';
import type { BusEvent } from '../../src/event/event.js';
import { isWithin, RESERVED_SCOPE } from '../../src/event/scope.js';
import type { Converter } from '../../src/payload/converter.js';
import type { Component, Endpoint } from './component.js';

/** How long a stopping component goes on with the events that it has queued. */
const DRAIN_MS = 1000;
/** Longer than the default, so that a stuck listener further down does not make this one drop events too. */
const STALL_MS = 10_000;

/** A component's input: the events of one type, handled one at a time. A bad one costs only itself. */
export class Intake {
  readonly endpoint: Endpoint;
  /** Its payloads are bytes, so that those of another type are noticed instead of skipped in silence. */
  readonly reader: Reader<unknown>;
  readonly #component: Component;
  #taken = 0;
  #handled = 0;
  readonly #drains: { until: number; resolve: () => void }[] = [];

  private constructor(component: Component, endpoint: Endpoint, reader: Reader<unknown>) {
    this.#component = component;
    this.endpoint = endpoint;
    this.reader = reader;
  }

  static async open(component: Component, endpoint: Endpoint, group?: string): Promise<Intake> {
    const reader = await endpoint.bus.reader(endpoint.scope, {
      raw: true,
      group,
      queue: { stallTimeout: STALL_MS },
      filters: [({ method, scope }) => !method && !isWithin(scope, RESERVED_SCOPE)],
    });
    return new Intake(component, endpoint, reader);
  }

  /** What lies below the input scope, such as `robot7/`. It is carried over to the output scope. */
  branchOf({ scope }: BusEvent): string {
    return scope.slice(this.endpoint.scope.length);
  }

  /** Returns when the component stops. `handle` decodes the payload, and may throw to reject the event. */
  async run(
    { wireSchema }: Pick<Converter, 'wireSchema'>,
    handle: (event: BusEvent<Uint8Array>) => Promise<void> | undefined,
  ): Promise<void> {
    let deadline = Infinity;
    void this.#component.stopped.then(() => {
      deadline = performance.now() + DRAIN_MS;
      return this.reader.close();
    });
    for (let event = await this.reader.read(); event; event = await this.reader.read()) {
      if (deadline !== Infinity && performance.now() > deadline) return;
      this.#taken++;
      try {
        if (event.wireSchema === wireSchema) await handle(event as BusEvent<Uint8Array>);
        else this.#skip(event, 'FOREIGN_PAYLOAD', `It is a ${event.wireSchema}, not a ${wireSchema}.`);
      } catch (error) {
        this.#skip(event, error instanceof RsbError ? error.code : 'HANDLER_FAILED', messageOf(error));
      }
      this.#handled++;
      while (this.#drains[0]?.until <= this.#handled) this.#drains.shift()?.resolve();
    }
  }

  /** Resolves when every event that has arrived so far is handled, and what came of it is published. */
  async drain(): Promise<void> {
    // An event can be out of the queue and not yet in the loop above.
    await setImmediate();
    const until = this.#taken + this.reader.pending;
    if (until > this.#handled) await new Promise<void>((resolve) => this.#drains.push({ until, resolve }));
  }

  #skip({ scope }: BusEvent, code: string, reason: string): void {
    this.#component.warnings.add(`${code} ${scope}`, `Skipped an event on ${scope}: ${reason}`, {
      code,
      scope,
    });
  }
}
