import { type Check, type CheckResult, keepChecking } from './checks.js';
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

  /** `fresh` if it was started just now. `changed` is told when a result differs from the last. */
  constructor(
    component: PlannedComponent,
    check: Check,
    { fresh, changed }: { fresh: boolean; changed: () => void },
  ) {
    this.#component = component;
    this.#check = check;
    this.#changed = changed;
    const report = (result: CheckResult): void => this.#judge(result);
    if (component.ready !== 'exit')
      void keepChecking(component, check, { signal: this.#checks.signal, report, fresh });
  }

  /** Milliseconds since it began. */
  get age(): number {
    return performance.now() - this.#since;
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
    if (this.#state === 'ready') return { state: 'running', pid };
    if (!this.wasReady && this.age < delay + wait) return { state: 'starting', pid };
    const detail = this.wasReady ? 'fails its check' : `not ready after ${wait / 1000} s`;
    return { state: 'unresponsive', detail, pid, failed: true };
  }

  async checkNow(): Promise<void> {
    const result = await this.#check(this.#checks.signal).catch(() => undefined);
    // Merely being alive counts only after the delay.
    if (result && result !== 'absent' && !this.abandoned) this.#judge(result);
  }

  abandon(): void {
    this.#checks.abort();
  }

  #judge(result: CheckResult): void {
    if (result === 'early') this.#since = performance.now();
    const passes = result === 'passed' || result === 'absent';
    if (passes === (this.#state === 'ready')) return;
    this.#state = passes ? 'ready' : 'failing';
    this.#changed();
  }
}
