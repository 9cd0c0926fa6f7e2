import { gistOf } from '../component/health/watch.js';
import type { Health } from '../payload/generated/messages.js';
import { delay } from '../schedule.js';
import type { Check, CheckResult } from './checks.js';
import type { PlannedComponent } from './plan.js';
import type { Condition } from './status.js';

/** A process never returns to the first state. */
type HealthState = 'not-yet-ready' | 'ready' | 'failing';

/** One process of a component, from when the launcher first sees it: what its checks make of it. */
export class ProcessHealth {
  pid: number | undefined;
  readonly #component: PlannedComponent;
  readonly #check: Check;
  readonly #changed: () => void;
  readonly #checks = new AbortController();
  #since = performance.now();
  #state: HealthState = 'not-yet-ready';
  /** What it last said of itself, while that is not "well". The wording is kept, so that its figures make no news. */
  #complaint: Health | undefined;
  /** Its age when it began to need attention, while it does. */
  #troubledFrom: number | undefined;

  /** `fresh` if it was started just now. `changed` is told when a result differs from the last. */
  constructor(component: PlannedComponent, check: Check, fresh: boolean, changed: () => void) {
    this.#component = component;
    this.#check = check;
    this.#changed = changed;
    if (component.ready !== 'exit') void this.#keepChecking(fresh);
  }

  /** Milliseconds since it began. */
  get age(): number {
    return performance.now() - this.#since;
  }

  /** Milliseconds until its present trouble began, or until now. */
  get ageWhenWell(): number {
    return this.#troubledFrom ?? this.age;
  }

  /** Whether its watchdog's time is up. */
  get overdue(): boolean {
    return this.age - this.ageWhenWell > (this.#component.watchdog ?? Infinity);
  }

  get wasReady(): boolean {
    return this.#state !== 'not-yet-ready';
  }

  get abandoned(): boolean {
    return this.#checks.signal.aborted;
  }

  get condition(): Condition {
    const { pid } = this;
    const { wait, delay } = this.#component;
    if (this.#state === 'ready' && this.#complaint) {
      const state = this.#complaint.state === 'unwell' ? 'running' : 'unresponsive';
      return { state, detail: this.#complaint.problem, pid, failed: true, unwell: true };
    }
    if (this.#state === 'ready') return { state: 'running', pid };
    if (!this.wasReady && this.age < delay + wait) return { state: 'starting', pid };
    const detail = this.wasReady ? 'fails its check' : `not ready after ${wait / 1000} s`;
    return { state: 'unresponsive', detail, pid, failed: true };
  }

  /** Takes what the bus knows of components of its name. To be called regularly. */
  review(namesakes: readonly Health[]): void {
    // An earlier process was last heard from before this one began.
    const complaint = namesakes.find(
      ({ ok, state, silence }) => !ok && state !== 'gone' && 1000 * silence < this.age,
    );
    if (!complaint || !this.#complaint || gistOf(complaint) !== gistOf(this.#complaint))
      this.#complaint = complaint;
    this.#troubledFrom = this.condition.failed ? this.ageWhenWell : undefined;
  }

  async checkNow(): Promise<void> {
    const result = await this.#check(this.#checks.signal).catch(() => undefined);
    // Merely being alive counts only after the delay.
    if (result && result !== 'absent' && !this.abandoned) this.#judge(result);
  }

  abandon(): void {
    this.#checks.abort();
  }

  /** Often until it first passes, then at its interval. */
  async #keepChecking(fresh: boolean): Promise<void> {
    const { signal } = this.#checks;
    const component = this.#component;
    let pause = 50;
    let early = false;
    if (fresh) await delay(component.delay, signal);
    while (!signal.aborted) {
      // An unreachable host is noticed, and shown, by whoever watches the process.
      const result = await this.#check(signal).catch(() => undefined);
      // The delay counts from the beginning of the main program.
      const justBegun = early && result !== 'early';
      early = result === 'early';
      if (result && !justBegun && !signal.aborted) this.#judge(result);
      if (result === 'absent' && !justBegun) return;
      if (result === 'passed' && !justBegun) pause = component.interval;
      else pause = Math.min(pause * 1.5, early ? 250 : 1000);
      await delay(justBegun ? component.delay : pause, signal);
    }
  }

  #judge(result: CheckResult): void {
    if (result === 'early') this.#since = performance.now();
    const passes = result === 'passed' || result === 'absent';
    if (passes === (this.#state === 'ready')) return;
    this.#state = passes ? 'ready' : 'failing';
    this.#changed();
  }
}
