import { isWithin } from '../event/scope.js';
import { SoundChunk } from '../payload/generated/messages.js';
import type { Throttle } from '../transport/back-pressure.js';
import { Hub, type HubMember } from '../transport/hub.js';
import type { Frame } from '../wire/frame.js';
import { CONSOLE_SCOPE } from './protocol.js';

/** A detected sound names the chunks that it was cut from. */
const isAudioStream = ({ wireSchema, causes }: Frame): boolean =>
  wireSchema === SoundChunk.wireSchema && causes.length === 0;

/** Stands for a member on the bus. While the member's queue is full, its events are dropped. */
class Valve implements HubMember, Throttle {
  readonly scopes = new Set<string>();
  readonly #member: HubMember;
  #held = 0;

  constructor(member: HubMember) {
    this.#member = member;
  }

  send(frame: Frame): void {
    // A page shows one stream, and a whole fleet's may lie below it.
    if (isAudioStream(frame) && !this.scopes.has(frame.scope)) return;
    if (this.#held === 0) this.#member.send(frame, this);
  }

  hold(bytes: number): void {
    this.#held += bytes;
  }

  release(bytes: number): void {
    this.#held -= bytes;
  }
}

/** Joins pages to a bus in such a way that none of them can slow a publisher. */
export class Gateway extends Hub {
  readonly #bus: Hub;
  readonly #private = new Hub();
  readonly #valves = new WeakMap<HubMember, Valve>();

  constructor(bus: Hub) {
    super();
    this.#bus = bus;
  }

  override route(frame: Frame, sender: HubMember, source: Throttle): void {
    this.#hubOf(frame.scope).route(frame, this.#valveOf(sender), source);
  }

  override add(scope: string, member: HubMember): void {
    const isNew = !this.#valves.has(member);
    const valve = this.#valveOf(member);
    // A new connection listens to everything until it has named its scopes. That would let a camera in,
    // so meanwhile it gets only the console's own answers.
    if (isNew && scope === '/') {
      this.#private.add(scope, valve);
    } else {
      valve.scopes.add(scope);
      this.#hubOf(scope).add(scope, valve);
    }
  }

  override delete(scope: string, member: HubMember): void {
    const valve = this.#valveOf(member);
    this.#private.delete(scope, valve);
    if (valve.scopes.delete(scope) && this.#hubOf(scope) === this.#bus) this.#bus.delete(scope, valve);
  }

  #hubOf(scope: string): Hub {
    return isWithin(scope, CONSOLE_SCOPE) ? this.#private : this.#bus;
  }

  #valveOf(member: HubMember): Valve {
    const valve = this.#valves.get(member) ?? new Valve(member);
    this.#valves.set(member, valve);
    return valve;
  }
}
