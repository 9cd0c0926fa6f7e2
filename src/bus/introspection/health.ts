import type { BusEvent } from '../../event/event.js';

/**
 * `unresponsive`: its last `echo` went unanswered. `crashed`: three in a row did, and it said no Bye.
 * A process that was only frozen or cut off is `running` again when it answers.
 */
export type ProcessState = 'running' | 'unresponsive' | 'crashed';

const MISSES_UNTIL_CRASHED = 3;
const SAMPLES = 8;

interface Sample {
  readonly clockOffset: number;
  readonly latency: number;
}

/** What the replies to `echo` say about a process. Results are in milliseconds. */
export class ProcessHealth {
  readonly #samples: Sample[] = [];
  #misses = 0;
  #silentSince = 0;

  get state(): ProcessState {
    if (this.#misses === 0) return 'running';
    return this.#misses < MISSES_UNTIL_CRASHED ? 'unresponsive' : 'crashed';
  }

  /** Milliseconds since the first of the present run of misses. */
  get silence(): number {
    return this.#misses === 0 ? 0 : performance.now() - this.#silentSince;
  }

  /** From the quickest recent exchange, which has the least room for unequal delays. */
  get clockOffset(): number | undefined {
    return this.#byLatency().at(0)?.clockOffset;
  }

  /** The median of the recent exchanges. */
  get latency(): number | undefined {
    return this.#byLatency().at((this.#samples.length - 1) >> 1)?.latency;
  }

  /** Without a reply, as after an error reply, the process only counts as alive. */
  answered(reply?: Pick<BusEvent, 'userTimes' | 'sendTime' | 'receiveTime'>): void {
    this.#misses = 0;
    if (!reply) return;
    const there = Number(reply.userTimes['request.receive']) - Number(reply.userTimes['request.send']);
    const back = reply.receiveTime - reply.sendTime;
    if (Number.isNaN(there)) return;
    this.#samples.push({ clockOffset: (there - back) / 2000, latency: Math.max(0, (there + back) / 2000) });
    if (this.#samples.length > SAMPLES) this.#samples.shift();
  }

  missed(): void {
    if (this.#misses++ === 0) this.#silentSince = performance.now();
  }

  #byLatency(): Sample[] {
    return this.#samples.toSorted((a, b) => a.latency - b.latency);
  }
}
