import { type Check, keepChecking, type Verdict } from './checks.js';
import type { Component } from './plan.js';
import type { Condition } from './status.js';

/** One process of a component, from when the launcher first sees it: what its checks make of it. */
export class Life {
  pid: number | undefined;
  wasReady = false;
  readonly #component: Component;
  readonly #check: Check;
  readonly #changed: () => void;
  readonly #checks = new AbortController();
  #since = performance.now();
  #passes = false;

  /** `fresh` if it was started just now. `changed` is told when a verdict differs from the last. */
  constructor(
    component: Component,
    check: Check,
    { fresh, changed }: { fresh: boolean; changed: () => void },
  ) {
    this.#component = component;
    this.#check = check;
    this.#changed = changed;
    const report = (verdict: Verdict): void => this.#judge(verdict);
    if (component.ready !== 'exit')
      void keepChecking(component, check, { signal: this.#checks.signal, report, fresh });
  }

  /** Milliseconds since it began. */
  get age(): number {
    return performance.now() - this.#since;
  }

  get abandoned(): boolean {
    return this.#checks.signal.aborted;
  }

  get condition(): Condition {
    const { pid } = this;
    const { wait, delay } = this.#component;
    if (this.#passes) return { state: 'running', pid };
    if (!this.wasReady && this.age < delay + wait) return { state: 'starting', pid };
    const detail = this.wasReady ? 'fails its check' : `not ready after ${wait / 1000} s`;
    return { state: 'unresponsive', detail, pid, failed: true };
  }

  async checkNow(): Promise<void> {
    const verdict = await this.#check(this.#checks.signal).catch(() => undefined);
    // Merely being alive counts only after the delay.
    if (verdict && verdict !== 'absent' && !this.abandoned) this.#judge(verdict);
  }

  abandon(): void {
    this.#checks.abort();
  }

  #judge(verdict: Verdict): void {
    if (verdict === 'early') this.#since = performance.now();
    const passes = verdict === 'passed' || verdict === 'absent';
    if (passes === this.#passes) return;
    this.#passes = passes;
    this.wasReady = true;
    this.#changed();
  }
}
