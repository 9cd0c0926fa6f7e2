import { encodeUtf8 } from '../../bytes.js';
import { InputError } from '../../errors.js';
import { now } from '../../event/clock.js';
import { BusEvent } from '../../event/event.js';
import { ASK_SCOPE, isWithin, MAX_SCOPE_LENGTH, RESERVED_SCOPE } from '../../event/scope.js';
import { randomUuid } from '../../event/uuid.js';
import type { Throttle } from '../../transport/back-pressure.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { encodeFrame } from '../../wire/frame-encoder.js';
import { ANSWER_PREFIX, answered, askedScope } from '../retained.js';
import { BRIDGES_KEY, REPEATED, SequenceTracker } from '../sequence-tracker.js';
import type { Place, Plan, Route } from './plan.js';
import { Port, type PortOptions } from './port.js';

/** Where one event has been since it entered this bridge. */
type Trail = readonly { bus: string; scope: string }[];

function passes(frame: Frame, { filters }: Route): boolean {
  if (filters.length === 0) return true;
  const event = new BusEvent(frame, payloadOf(frame), now());
  return filters.every((filter) => filter(event));
}

/** Lets each event cross one forwarding once, in one direction. That is what ends cycles. */
class Crossing {
  readonly #tag = randomUuid().slice(0, 8);
  /** Spots the copies that other bridges made, which do not carry this tag. */
  readonly #tracker = new SequenceTracker(true);

  /** True the first time that an event comes. `below` is the part of its scope that forwarding keeps. */
  admits(frame: Frame, below: string): boolean {
    if (frame.userInfos[BRIDGES_KEY]?.includes(this.#tag)) return false;
    // Another bridge may have put one event on two scopes, each with listeners of its own.
    const perScope = below === '' ? frame : { ...frame, senderId: frame.senderId + below };
    return this.#tracker.observe(perScope) !== REPEATED;
  }

  /** The same event on `scope`, tagged. `filtered` keeps listeners from counting the others as lost. */
  copy(frame: Frame, scope: string, filtered: boolean, payload = payloadOf(frame)): Frame {
    const earlier = frame.userInfos[BRIDGES_KEY];
    const userInfos = { ...frame.userInfos, [BRIDGES_KEY]: earlier ? `${earlier},${this.#tag}` : this.#tag };
    const scopeChanged = frame.scopeChanged || filtered;
    return encodeFrame({ ...frame, scope, userInfos, scopeChanged }, payload);
  }
}

/** Forwards events between buses along the routes of a plan. */
export class Bridge {
  readonly #options: PortOptions;
  readonly #ports = new Map<string, Port>();
  readonly #crossings: Crossing[] = [];
  /** Empty until every bus is joined, and again when closing. */
  #routes: readonly Route[] = [];
  #questions = 0;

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
      const wanted = routes.flatMap(({ from, to }) => [
        from,
        { bus: from.bus, scope: ANSWER_PREFIX + from.scope },
        ...to.map(({ bus }) => ({ bus, scope: ASK_SCOPE })),
      ]);
      const places = new Map(wanted.map((place) => [place.bus + place.scope, place]));
      await Promise.all(
        [...places.values()]
          .filter(({ scope }) => scope.length <= MAX_SCOPE_LENGTH)
          .map(({ bus, scope }) => bridge.#ports.get(bus)?.subscribe(scope)),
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
    if (frame.scope === ASK_SCOPE) {
      this.#askUpstream(frame, source, trail[0].bus);
      return;
    }
    // A retained event takes the routes of its own scope.
    const prefix = isWithin(frame.scope, `${ANSWER_PREFIX}/`) ? ANSWER_PREFIX : '';
    const event = prefix ? answered(frame) : frame;
    for (const route of this.#routes) {
      const { from, to, filters, forwarding } = route;
      if (from.bus !== trail[0].bus || !isWithin(event.scope, from.scope)) continue;
      const below = event.scope.slice(from.scope.length);
      if (!passes(event, route) || !this.#crossings[forwarding].admits(frame, prefix + below)) continue;
      for (const { bus, scope: outer } of to) {
        const scope = prefix + outer + below;
        if (trail.some((place) => place.bus === bus && place.scope === scope)) continue;
        if (scope !== frame.scope && !this.#canMove(event.scope, outer + below, scope)) continue;
        const copy = this.#crossings[forwarding].copy(frame, scope, filters.length > 0);
        this.#ports.get(bus)?.send(copy, source);
        // A bus never returns an event to its sender, but further routes may start there.
        this.#forward(copy, source, [{ bus, scope }, ...trail]);
      }
    }
  }

  /** A question for retained events travels against the routes that could bring an answer. */
  #askUpstream(question: Frame, source: Throttle, bus: string): void {
    const asked = askedScope(question);
    const overlaps = ({ scope }: Place): boolean => isWithin(scope, asked) || isWithin(asked, scope);
    for (const { from, to, forwarding } of this.#routes) {
      const crossing = this.#crossings[forwarding];
      if (!to.some((place) => place.bus === bus && overlaps(place))) continue;
      if (!crossing.admits(question, `${asked} ${from.bus}${from.scope}`)) continue;
      // Its own number keeps it from being taken for a repeat of the question, or of another copy.
      const sequenceNumber = ++this.#questions >>> 0;
      const copy = crossing.copy({ ...question, sequenceNumber }, ASK_SCOPE, true, encodeUtf8(from.scope));
      this.#ports.get(from.bus)?.send(copy, source);
      this.#askUpstream(copy, source, from.bus);
    }
  }

  #canMove(from: string, to: string, onTheWire: string): boolean {
    // Introspection has a meaning only on its own scopes.
    if (isWithin(from, RESERVED_SCOPE) || isWithin(to, RESERVED_SCOPE)) return false;
    if (onTheWire.length <= MAX_SCOPE_LENGTH) return true;
    this.#options.onError(
      new InputError(
        `An event on ${from} was not forwarded: its scope would exceed ${MAX_SCOPE_LENGTH} characters.`,
      ),
    );
    return false;
  }
}
