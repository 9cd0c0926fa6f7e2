// The checks that every component gets for its inputs and outputs.
import type { Reader } from '../../bus/reader.js';
import { now } from '../../event/clock.js';
import type { BusEvent } from '../../event/event.js';
import { SoundChunk, SoundEvent } from '../../payload/generated/messages.js';
import type { EventOutput } from '../event-output.js';
import type { Port } from '../types.js';
import type { HealthChecks } from './checks.js';
import { BEAT_MS } from './roster.js';

/** Seconds that an event may take from its arrival until it is handled. */
const [AUDIO_PATIENCE, PATIENCE] = [3, 10];
/** One bad event is the sender's affair. So many within a minute mean that the work is not being done. */
const SKIPS = 3;
const MINUTE_MS = 60_000;
/** How long something that happens only now and then counts as a problem. */
const LINGER_MS = 8000;

const REMEDY = 'Give it less to do or more of the processor, and restart it if it hangs.';

/** Finds out whether an input keeps up, and whether its handler works. */
export class InputChecks {
  readonly #health: HealthChecks;
  readonly #scope: string;
  readonly #patience: number;
  readonly #skips: number[] = [];
  #inHand: BusEvent | undefined;

  constructor(health: HealthChecks, { scope, type }: Port, reader: Reader) {
    const isAudio = type === SoundChunk;
    this.#health = health;
    this.#scope = scope;
    this.#patience = isAudio ? AUDIO_PATIENCE : PATIENCE;
    let dropped = 0;
    // It reports under another name, since what it finds must outlast the moment.
    health.check(`input ${scope}`, () => {
      // Other live events, such as a camera's, are meant to be dropped by a slow listener.
      if (isAudio && reader.dropped > dropped) this.#behind(`it has dropped audio on ${scope}`, LINGER_MS);
      dropped = reader.dropped;
      this.#time();
      return undefined;
    });
    health.measure('queue_events', () => [[scope, reader.pending]]);
    health.measure('events_missed_total', () => [[scope, reader.lost + reader.dropped]]);
  }

  begin(event: BusEvent): void {
    this.#inHand = event;
  }

  end(): void {
    this.#time();
    this.#inHand = undefined;
  }

  skipped(reason: string): void {
    const time = performance.now();
    if (this.#skips.push(time) > SKIPS) this.#skips.shift();
    if (this.#skips.length < SKIPS || time - this.#skips[0] > MINUTE_MS) return;
    const problem = `It skips events on ${this.#scope}. Mend their sender or its handler: ${reason}`;
    this.#health.report(`skips ${this.#scope}`, problem, LINGER_MS);
  }

  #time(): void {
    const late = this.#inHand ? (now() - this.#inHand.receiveTime) / 1e6 : 0;
    if (late > this.#patience) this.#behind(`it is ${Math.round(late)} s behind on ${this.#scope}`, BEAT_MS);
  }

  #behind(sign: string, lasts: number): void {
    this.#health.report(`behind ${this.#scope}`, `It does not keep up: ${sign}. ${REMEDY}`, lasts);
  }
}

/** Others, such as a player, wait for their listeners as a matter of course. */
export function checkOutput(health: HealthChecks, { type }: Port, output: EventOutput): void {
  if (type !== SoundEvent) return;
  health.check(`held ${output.scope}`, () => output.holdUp && `Its results wait. ${output.holdUp}`);
}
