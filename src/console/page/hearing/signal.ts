import type { SignalFault } from '../../../audio/intake/faults.js';
import { AudioIntake } from '../../../audio/intake/intake.js';
import { type AudioBlock, frameCount } from '../../../audio/sound.js';
import type { BusEvent } from '../../../browser.js';
import { MARKS } from '../../../hearing/scopes.js';

/** Milliseconds for which a passing fault stays up, so that it can be read. */
const SHOWN_MS = 15_000;
/** A sender repeats its mark every second. */
const MARK_MS = 3000;
const LONGEST_MARK = 400;

/** One stream as a recognizer hears it, with the same warnings. */
export class Signal {
  readonly #intake: AudioIntake;
  readonly #passing = new Map<SignalFault['kind'], { message: string; until: number }>();
  /** Frames that the intake holds back. */
  #held = 0;

  constructor(first: AudioBlock) {
    this.#intake = new AudioIntake(first, {
      onFault: ({ kind, count, message }) => count !== undefined && this.#show(kind, message, SHOWN_MS),
    });
  }

  get warnings(): string[] {
    const lasting = this.#intake.currentFaults.filter(({ count }) => count === undefined);
    const passing = [...this.#passing.values()].filter(({ until }) => performance.now() < until);
    return [...lasting, ...passing].map(({ message }) => message);
  }

  accepts(block: AudioBlock): boolean {
    return this.#intake.accepts(block);
  }

  /** The mono samples that are ready, and the capture time of the first in microseconds. */
  push(block: AudioBlock, { createTime, userInfos }: BusEvent): { samples: Float32Array; time: number } {
    const mark = userInfos[MARKS.rateFault];
    if (mark)
      this.#show('rate', mark.slice(0, LONGEST_MARK), MARK_MS + (1000 * frameCount(block)) / block.rate);
    const time = createTime - (1e6 * this.#held) / block.rate;
    const samples = this.#intake.push(block, createTime / 1e6);
    this.#held += frameCount(block) - samples.length;
    return { samples, time };
  }

  #show(kind: SignalFault['kind'], message: string, milliseconds: number): void {
    this.#passing.set(kind, { message, until: performance.now() + milliseconds });
  }
}
