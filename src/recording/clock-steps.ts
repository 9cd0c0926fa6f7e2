/** Seconds. A capture time that leaps further than this, while no such time passed, is a clock that was set. */
export const LONGEST_GAP = 600;

/** Adds up the large steps of one sender's clock, measured against the recorder's. Times are microseconds. */
export class ClockSteps {
  #lead: number | undefined;
  #total = 0;

  /** `lead` is how far the sender's clock is taken to be ahead before its first event. */
  constructor(lead?: number) {
    this.#lead = lead;
  }

  /** How far the clock has been set forward, up to this event. */
  upTo(captured: number, recorded: number): number {
    const lead = captured - recorded;
    const step = lead - (this.#lead ?? lead);
    if (Math.abs(step) > LONGEST_GAP * 1e6) this.#total += step;
    this.#lead = lead;
    return this.#total;
  }
}
