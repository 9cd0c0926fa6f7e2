import { messageOf } from '../errors.js';
import { delay } from '../transport/schedule.js';
import { type Check, keepChecking } from './checks.js';
import { LaunchError } from './errors.js';
import type { Host } from './hosts/host.js';
import type { OutputFollower } from './output.js';
import type { Component } from './plan.js';
import { describeExit, type Status } from './status.js';
import { terminate } from './termination.js';

const FIRST_BACK_OFF_MS = 250;
const MAX_BACK_OFF_MS = 30_000;
/** A run this long starts the back-off afresh. */
const STEADY_MS = 10_000;

export interface UnitParts {
  component: Component;
  host: Host;
  check?: Check;
  output?: OutputFollower;
  hurry: AbortSignal;
  beforeLaunch(): Promise<void>;
  changed(status: Status): void;
  /** It ended by itself while it was wanted. */
  ended(status: Status): void;
}

/** A process of ours that is being watched. */
interface Life {
  pid?: number;
  since: number;
  passed?: boolean;
  wasReady: boolean;
  checks: AbortController;
}

type Condition = Pick<Status, 'state'> & Partial<Status>;

/** One component's state machine. Whatever touches its processes runs alone, in the order asked. */
export class Unit {
  readonly component: Component;
  readonly host: Host;
  status: Status;
  /** The latest request: work for an earlier, opposite one is skipped. */
  wanted = false;
  /** Counts requests, so that a restart can tell whether it was overruled. */
  requests = 0;
  readonly #parts: UnitParts;
  #queue: Promise<unknown> = Promise.resolve();
  #life: Life | undefined;
  #restart: NodeJS.Timeout | undefined;
  #backOff = 0;
  /** What the host could not be told, to be made up for when it is back. */
  #owed: 'launch' | 'halt' | undefined;
  /** Its check still passed after our process had gone, so passing does not prove another copy. */
  #checkLingers = false;

  constructor(parts: UnitParts) {
    this.#parts = parts;
    this.component = parts.component;
    this.host = parts.host;
    const { name } = parts.component;
    this.status = { name, state: 'unknown', detail: '', failed: false, restarts: 0, asking: false };
  }

  /** Whether a process of ours runs or is about to. */
  get active(): boolean {
    return this.#life !== undefined || this.#restart !== undefined || this.status.state === 'starting';
  }

  want(running: boolean): void {
    this.wanted = running;
    this.requests++;
    this.#owed = undefined;
    if (!running) this.#cancelRestart();
  }

  /** Launches it unless it runs already, here or (unless `evenIfExternal`) outside the launcher. */
  start(evenIfExternal: boolean): Promise<void> {
    this.#backOff = 0;
    return this.#alone(() => this.#launch(evenIfExternal));
  }

  stop(): Promise<void> {
    return this.#alone(() => this.#halt());
  }

  /** Looks at the process. Never rejects: a failure shows in the status. */
  refresh(): Promise<void> {
    return this.#alone(async () => {
      if (this.#owed) return this.#owed === 'halt' ? this.#halt() : this.#launch(true);
      await this.#observe();
    }).catch(() => {});
  }

  /** Looks at the process and runs its check now. */
  async check(quick = false): Promise<void> {
    await this.refresh();
    const life = this.#life;
    if (life && this.#parts.check) {
      const passed = await this.#parts.check(life.checks.signal).catch(() => undefined);
      if (passed !== undefined) this.#checked(life, passed);
    } else await this.#alone(() => this.#lookForExternal(quick)).catch(() => {});
  }

  #alone(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work).catch((error: unknown) => {
      this.#show({ state: 'unknown', detail: messageOf(error), failed: true });
      throw new LaunchError(`${this.component.name}: ${messageOf(error)}`);
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  async #launch(evenIfExternal: boolean): Promise<void> {
    if (!this.wanted) return;
    if (evenIfExternal) this.#owed = 'launch';
    await this.#observe();
    this.#cancelRestart();
    if (!this.#life && !evenIfExternal && !this.#checkLingers) await this.#lookForExternal(true);
    const external = this.status.state === 'external' && !evenIfExternal && !this.#checkLingers;
    if (!this.#life && this.wanted && !external) {
      this.#show({ state: 'starting' });
      await this.#parts.beforeLaunch();
      await this.host.launch(this.component);
      this.#watch(true);
      await this.#observe();
    }
    this.#owed = undefined;
  }

  async #halt(): Promise<void> {
    if (this.wanted) return;
    this.#owed = 'halt';
    const { running, exit, pid } = await this.host.inspect(this.component);
    if (running) this.#show({ state: 'unknown', detail: 'stopping', pid });
    if (running || exit) await this.#clear(running);
    this.#owed = undefined;
    const { state, exit: earlier } = this.status;
    if (state !== 'external' && (earlier !== '0' || this.component.restart === 'always')) {
      this.#show({ state: 'stopped' });
    }
  }

  async #observe(): Promise<void> {
    const { running, pid, exit } = await this.host.inspect(this.component);
    await this.#parts.output?.catchUp();
    if (running) {
      // Found without a request: an earlier launcher started it.
      if (this.requests === 0) this.wanted = true;
      const life = this.#life ?? this.#watch(false);
      life.pid = pid ?? life.pid;
      return this.#showLife(life);
    }
    const life = this.#life;
    if (life || exit) await this.#clear(false);
    if (life) this.#ended(life, exit ?? 'lost');
    else if (exit && exit !== 'lost') this.#show({ state: 'stopped', detail: describeExit(exit), exit });
    else if (this.status.state === 'unknown') this.#show({ state: 'stopped' });
  }

  /** Ends whatever is left of a run. */
  async #clear(running: boolean): Promise<void> {
    const { hurry, output, check } = this.#parts;
    this.#life?.checks.abort();
    await terminate(this.host, this.component, { running, hurry });
    await output?.catchUp(true);
    this.#life = undefined;
    const { ready } = this.component;
    const canLinger = typeof ready === 'object' && 'command' in ready;
    this.#checkLingers = canLinger && (await check?.(AbortSignal.timeout(2000))) === true;
  }

  #ended({ since }: Life, exit: string): void {
    const { restart, quit } = this.component;
    const failed = this.wanted && exit !== '0';
    const stopped = { state: 'stopped', detail: describeExit(exit), exit, failed } as const;
    if (!this.wanted || quit) this.#show(stopped);
    else if (restart === 'always' || (restart === 'on-failure' && failed)) {
      if (performance.now() - since > STEADY_MS) this.#backOff = 0;
      this.#backOff = Math.min(Math.max(2 * this.#backOff, FIRST_BACK_OFF_MS), MAX_BACK_OFF_MS);
      this.#restart = setTimeout(() => {
        this.status = { ...this.status, restarts: this.status.restarts + 1 };
        this.#alone(() => this.#launch(true)).catch(() => {});
      }, this.#backOff);
      this.#show({ ...stopped, detail: `${stopped.detail}; restarting in ${this.#backOff / 1000} s` });
    } else if (restart === 'ask') {
      this.#show({ ...stopped, detail: `${stopped.detail}; start it again?`, asking: true });
    } else this.#show(stopped);
    if (this.wanted) this.#parts.ended(this.status);
  }

  #cancelRestart(): void {
    clearTimeout(this.#restart);
    this.#restart = undefined;
  }

  async #lookForExternal(quick: boolean): Promise<void> {
    const { check, hurry } = this.#parts;
    if (!check || this.active || this.status.state === 'unknown') return;
    if (await check(hurry, quick))
      return this.#show({ state: 'external', detail: 'not started by the launcher' });
    this.#checkLingers = false;
    if (this.status.state === 'external') this.#show({ state: 'stopped' });
  }

  #watch(fresh: boolean): Life {
    const life: Life = { since: performance.now(), wasReady: false, checks: new AbortController() };
    const { component, check } = this.#parts;
    const report = (passed: boolean): void => {
      // Without a check, being alive is the test, and that must be seen anew.
      if (check || !fresh) this.#checked(life, passed);
      else void this.refresh().then(() => this.#checked(life, passed));
    };
    this.#life = life;
    if (component.ready !== 'exit')
      void keepChecking(component, check, { signal: life.checks.signal, report, fresh });
    return life;
  }

  #checked(life: Life, passed: boolean): void {
    if (life.checks.signal.aborted) return;
    life.passed = passed;
    life.wasReady ||= passed;
    if (this.status.state !== 'unknown') this.#showLife(life);
  }

  #showLife({ pid, since, passed, wasReady }: Life): void {
    const { wait, delay: firstCheck } = this.component;
    if (passed) this.#show({ state: 'running', pid });
    else if (!wasReady && performance.now() - since < wait + firstCheck)
      this.#show({ state: 'starting', pid });
    else {
      const detail = wasReady ? 'fails its check' : `not ready after ${wait / 1000} s`;
      this.#show({ state: 'unresponsive', detail, pid, failed: true });
    }
  }

  #show(condition: Condition): void {
    const { name, restarts } = this.status;
    const status = { name, detail: '', failed: false, asking: false, restarts, ...condition };
    const keys = ['state', 'detail', 'failed', 'pid'] as const;
    if (keys.every((key) => status[key] === this.status[key])) return;
    this.status = status;
    this.#parts.changed(status);
  }
}

/** Keeps a unit's status current until `signal` aborts. */
export async function keepWatching(unit: Unit, signal: AbortSignal): Promise<void> {
  for (;;) {
    const external = unit.status.state === 'external';
    await delay(external ? unit.component.interval : unit.host.pollInterval, signal);
    if (signal.aborted) return;
    if (external) await unit.check();
    else if (unit.active || unit.status.state === 'unknown') await unit.refresh();
  }
}
