import { InputError } from '../../errors.js';
import { now } from '../../event/clock.js';
import { BusEvent } from '../../event/event.js';
import { isWithin, MAX_SCOPE_LENGTH, RESERVED_SCOPE } from '../../event/scope.js';
import type { Throttle } from '../../transport/back-pressure.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { Crossing } from './crossing.js';
import type { Plan, Route } from './plan.js';
import { Port, type PortOptions } from './port.js';

/** Where one event has been since it entered this bridge. */
type Trail = readonly { bus: string; scope: string }[];

function passes(frame: Frame, { filters }: Route): boolean {
  if (filters.length === 0) return true;
  const event = new BusEvent(frame, payloadOf(frame), now());
  return filters.every((filter) => filter(event));
}

/** Forwards events between buses along the routes of a plan. */
export class Bridge {
  readonly #options: PortOptions;
  readonly #ports = new Map<string, Port>();
  readonly #crossings: Crossing[] = [];
  /** Empty until every bus is joined, and again when closing. */
  #routes: readonly Route[] = [];

  private constructor(options: PortOptions) {
    this.#options = options;
  }

  /** Resolves once events are forwarded. Rejects, leaving nothing open, if a bus cannot be joined. */
  static async open({ buses, routes }: Plan, options: PortOptions): Promise<Bridge> {
    const bridge = new Bridge(options);
    try {
      for (const [bus, settings] of buses) {
        const receive = (frame: Frame, source: Throttle): void =>
          bridge.#forward(frame, source, [{ bus, scope: frame.scope }]);
        bridge.#ports.set(bus, await Port.open(settings, receive, options));
      }
      for (const { forwarding } of routes) bridge.#crossings[forwarding] ??= new Crossing();
      bridge.#routes = routes;
      const sources = new Map(routes.map(({ from }) => [from.bus + from.scope, from]));
      await Promise.all(
        [...sources.values()].map(({ bus, scope }) => bridge.#ports.get(bus)?.subscribe(scope)),
      );
    } catch (error) {
      await bridge.close();
      throw error;
    }
    return bridge;
  }

  /** Sends on what it has taken, and disconnects. */
  async close(): Promise<void> {
    this.#routes = [];
    await Promise.all([...this.#ports.values()].map((port) => port.close()));
  }

  /** The frame is at the first place of the trail. */
  #forward(frame: Frame, source: Throttle, trail: Trail): void {
    for (const route of this.#routes) {
      if (route.from.bus !== trail[0].bus || !isWithin(frame.scope, route.from.scope)) continue;
      const below = frame.scope.slice(route.from.scope.length);
      if (passes(frame, route) && this.#crossings[route.forwarding].admits(frame, below))
        this.#cross(frame, source, trail, route);
    }
  }

  #cross(frame: Frame, source: Throttle, trail: Trail, { from, to, filters, forwarding }: Route): void {
    for (const { bus, scope: outer } of to) {
      const scope = outer + frame.scope.slice(from.scope.length);
      if (trail.some((place) => place.bus === bus && place.scope === scope)) continue;
      if (scope !== frame.scope && !this.#canMove(frame.scope, scope)) continue;
      const copy = this.#crossings[forwarding].copy(frame, scope, filters.length > 0);
      this.#ports.get(bus)?.send(copy, source);
      // A bus never returns an event to its sender, but further routes may start there.
      this.#forward(copy, source, [{ bus, scope }, ...trail]);
    }
  }

  #canMove(from: string, to: string): boolean {
    // Introspection has a meaning only on its own scopes.
    if (isWithin(from, RESERVED_SCOPE) || isWithin(to, RESERVED_SCOPE)) return false;
    if (to.length <= MAX_SCOPE_LENGTH) return true;
    this.#options.onError(
      new InputError(
        `An event on ${from} was not forwarded: its scope would exceed ${MAX_SCOPE_LENGTH} characters.`,
      ),
    );
    return false;
  }
}
