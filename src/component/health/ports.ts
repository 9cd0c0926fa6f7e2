// The checks that every component gets for its inputs and outputs.
import type { Reader } from '../../bus/reader.js';
import { now } from '../../event/clock.js';
import type { BusEvent } from '../../event/event.js';
import { SoundChunk, SoundEvent } from '../../payload/generated/messages.js';
import type { Outlet } from '../outlet.js';
import type { Port } from '../types.js';
import type { HealthChecks } from './checks.js';

/** Seconds that an event may take from its arrival until it is handled. */
const [AUDIO_PATIENCE, PATIENCE] = [3, 10];
/** One bad event is the sender's affair. So many within a minute mean that the work is not being done. */
const SKIPS = 3;
const MINUTE_MS = 60_000;
/** How long something that happens only now and then counts as a problem. */
const LINGER_MS = 8000;

/** Finds out whether an input keeps up, and whether its handler works. */
export class InputChecks {
  /** The event that the handler has. */
  inHand: BusEvent | undefined;
  readonly #health: HealthChecks;
  readonly #scope: string;
  readonly #skips: number[] = [];

  constructor(health: HealthChecks, { scope, type }: Port, reader: Reader) {
    this.#health = health;
    this.#scope = scope;
    // Other live events, such as a camera's, are meant to be dropped by a slow listener.
    const isAudio = type === SoundChunk;
    const remedy = 'Give it less to do or more of the processor, and restart it if it hangs.';
    let [dropped, droppedAt] = [0, -Infinity];
    health.check(`behind ${scope}`, () => {
      if (isAudio && reader.dropped > dropped) [dropped, droppedAt] = [reader.dropped, performance.now()];
      const late = this.inHand ? (now() - this.inHand.receiveTime) / 1e6 : 0;
      if (late > (isAudio ? AUDIO_PATIENCE : PATIENCE))
        return `It does not keep up: it is ${Math.round(late)} s behind on ${scope}. ${remedy}`;
      const drops = performance.now() - droppedAt < LINGER_MS;
      return drops && `It does not keep up, and has dropped audio on ${scope}. ${remedy}`;
    });
    health.measure('queue_events', () => [[scope, reader.pending]]);
    health.measure('events_missed_total', () => [[scope, reader.lost + reader.dropped]]);
  }

  skipped(reason: string): void {
    const time = performance.now();
    if (this.#skips.push(time) > SKIPS) this.#skips.shift();
    if (this.#skips.length < SKIPS || time - this.#skips[0] > MINUTE_MS) return;
    const problem = `It skips events on ${this.#scope}. Mend their sender or its handler: ${reason}`;
    this.#health.report(`skips ${this.#scope}`, problem, LINGER_MS);
  }
}

/** Others, such as a player, wait for their listeners as a matter of course. */
export function checkOutput(health: HealthChecks, { type }: Port, outlet: Outlet): void {
  if (type !== SoundEvent) return;
  health.check(`held ${outlet.scope}`, () => outlet.holdUp && `Its results wait. ${outlet.holdUp}`);
}
