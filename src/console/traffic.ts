import { isWithin, RESERVED_SCOPE } from '../event/scope.js';
import type { Hub, HubMember } from '../transport/hub.js';
import type { Frame } from '../wire/frame.js';
import type { ScopeTraffic } from './protocol.js';

export const MAX_SCOPES = 2000;
/** Rates are means over this many seconds. */
const WINDOW = 5;
/** Seconds for which a scope is listed after its last event. */
const MEMORY = 60;

interface Tally {
  wireSchema: string;
  idle: number;
  /** For each of the last seconds, the running one first. */
  seconds: { events: number; bytes: number }[];
}

/** Counts the events of a whole bus by their headers. It keeps no payload, and holds nobody back. */
export class TrafficMeter implements HubMember {
  readonly #bus: Hub;
  readonly #tallies = new Map<string, Tally>();
  readonly #timer = setInterval(() => this.#tick(), 1000);
  /** When each of the last seconds began, the running one first. */
  #starts = [performance.now()];

  constructor(bus: Hub) {
    this.#bus = bus;
    bus.add('/', this);
  }

  send({ scope, wireSchema, payloadStart, payloadEnd }: Frame): void {
    let tally = this.#tallies.get(scope);
    if (!tally) {
      if (this.#tallies.size === MAX_SCOPES || isWithin(scope, RESERVED_SCOPE)) return;
      tally = { wireSchema, idle: 0, seconds: [{ events: 0, bytes: 0 }] };
      this.#tallies.set(scope, tally);
    }
    tally.wireSchema = wireSchema;
    tally.idle = 0;
    tally.seconds[0].events++;
    tally.seconds[0].bytes += payloadEnd - payloadStart;
  }

  report(): ScopeTraffic[] {
    const elapsed = Math.max(1, (performance.now() - this.#starts[this.#starts.length - 1]) / 1000);
    return Array.from(this.#tallies, ([scope, { wireSchema, seconds }]) => ({
      scope,
      wireSchema,
      rate: seconds.reduce((sum, { events }) => sum + events, 0) / elapsed,
      byteRate: seconds.reduce((sum, { bytes }) => sum + bytes, 0) / elapsed,
    }));
  }

  close(): void {
    clearInterval(this.#timer);
    this.#bus.delete('/', this);
  }

  #tick(): void {
    this.#starts = [performance.now(), ...this.#starts].slice(0, WINDOW);
    for (const [scope, tally] of this.#tallies) {
      if (++tally.idle > MEMORY) this.#tallies.delete(scope);
      tally.seconds = [{ events: 0, bytes: 0 }, ...tally.seconds].slice(0, WINDOW);
    }
  }
}
