// The checks that every component gets for its inputs and outputs.
import { performance } from 'node:perf_hooks';
import type { Reader } from '../../bus/reader.js';
import { now } from '../../event/clock.js';
import type { BusEvent } from '../../event/event.js';
import { SoundChunk, SoundEvent } from '../../payload/generated/messages.js';
import { remember } from '../../remember.js';
import type { EventOutput } from '../event-output.js';
import type { Port } from '../types.js';
import type { HealthChecks } from './checks.js';
import { BEAT_MS } from './roster.js';

/** How long an event may wait until it is handled. */
const [AUDIO_PATIENCE_MS, PATIENCE_MS] = [3000, 10_000];
/** Two clocks drift apart by less than this. */
const MAX_DRIFT = 0.001;
const MAX_SENDERS = 4096;
/** A process that is idle for less than this part of the time has more live audio than it can take. */
const LEAST_IDLE = 0.01;
/** One bad event is the sender's affair. So many within a minute mean that the work is not being done. */
const SKIPS = 3;
const MINUTE_MS = 60_000;
/** How long something that happens only now and then counts as a problem. */
const LINGER_MS = 8000;

const REMEDY = 'Give it less to do, more processor time or a quicker network. Restart it if it hangs.';

/** Finds out whether an input keeps up, and whether its handler works. */
export class InputChecks {
  readonly #health: HealthChecks;
  readonly #scope: string;
  readonly #isAudio: boolean;
  /** By sender: its last send time, and the least by which this process's clock was ahead of one. */
  readonly #ways = new Map<string, { sent: number; quickest: number }>();
  readonly #skips: number[] = [];
  /** Since when the event in the handler has been waiting, on the monotonic clock. */
  #waitingSince = Infinity;
  /** Whether the latest event was just captured, unlike that of a file that is played quickly. */
  #isLive = false;
  /** From when the process last had time to spare. */
  #load = performance.eventLoopUtilization();

  constructor(health: HealthChecks, { scope, type }: Port, reader: Reader) {
    const isAudio = type === SoundChunk;
    this.#health = health;
    this.#scope = scope;
    this.#isAudio = isAudio;
    let dropped = 0;
    // It reports under another name, since what it finds must outlast the moment.
    health.check(`input ${scope}`, () => {
      // Other live events, such as a camera's, are meant to be dropped by a slow listener.
      if (isAudio && reader.dropped > dropped) this.#behind(`it has dropped audio on ${scope}`, LINGER_MS);
      dropped = reader.dropped;
      this.#time();
      this.#weigh();
      return undefined;
    });
    health.measure('queue_events', () => [[scope, reader.pending]]);
    health.measure('events_missed_total', () => [[scope, reader.lost + reader.dropped]]);
  }

  begin(event: BusEvent): void {
    const arrived = performance.now() - (now() - event.receiveTime) / 1000;
    const isStream = this.#isAudio && event.causes.length === 0;
    const age = (event.sendTime - event.createTime) / 1000;
    this.#isLive = isStream && age >= 0 && age < PATIENCE_MS;
    this.#waitingSince = isStream ? this.#earliestArrival(event, arrived) : arrived;
  }

  end(): void {
    this.#time();
    this.#waitingSince = Infinity;
  }

  skipped(reason: string): void {
    const time = performance.now();
    if (this.#skips.push(time) > SKIPS) this.#skips.shift();
    if (this.#skips.length < SKIPS || time - this.#skips[0] > MINUTE_MS) return;
    const problem = `It skips events on ${this.#scope}. Mend their sender or its handler: ${reason}`;
    this.#health.report(`skips ${this.#scope}`, problem, LINGER_MS);
  }

  /** A busy process's backlog lies at the server. Its sender's quickest event shows how long this one lay there. */
  #earliestArrival({ senderId, sendTime }: BusEvent, arrived: number): number {
    const sent = sendTime / 1000;
    const way = this.#ways.get(senderId);
    // A send time that goes back means that the sender's clock was set.
    const known = way && sent >= way.sent ? way.quickest + (sent - way.sent) * MAX_DRIFT : Infinity;
    const quickest = Math.min(known, arrived - sent);
    remember(this.#ways, senderId, { sent, quickest }, MAX_SENDERS);
    return sent + quickest;
  }

  #time(): void {
    const late = performance.now() - this.#waitingSince;
    if (late > (this.#isAudio ? AUDIO_PATIENCE_MS : PATIENCE_MS))
      this.#behind(`it is ${Math.round(late / 1000)} s behind on ${this.#scope}`, BEAT_MS);
  }

  /** With very many streams, each one's turn comes too seldom for its lateness to show soon. */
  #weigh(): void {
    const { idle, active } = performance.eventLoopUtilization(this.#load);
    if (!this.#isLive || idle > LEAST_IDLE * active) this.#load = performance.eventLoopUtilization();
    else if (active > AUDIO_PATIENCE_MS) {
      this.#behind(`the audio on ${this.#scope} leaves it no moment to spare`, 2 * BEAT_MS);
      this.#load = performance.eventLoopUtilization();
    }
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
