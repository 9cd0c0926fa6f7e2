import { messageOf } from '../errors.js';
import type { Check } from './checks.js';
import { HostError, LaunchError } from './errors.js';
import type { Host } from './hosts/host.js';
import { Life } from './life.js';
import type { OutputFollower } from './output.js';
import type { Component } from './plan.js';
import { Restarts } from './restarts.js';
import { type Condition, describeExit, type Status, sameStatus, statusOf } from './status.js';
import { terminate } from './termination.js';

export interface UnitParts {
  component: Component;
  host: Host;
  check: Check;
  output?: OutputFollower;
  hurry: AbortSignal;
  beforeLaunch(): Promise<void>;
  changed(status: Status): void;
  /** It ended by itself while it was wanted. */
  ended(status: Status): void;
}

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
  readonly #restarts: Restarts;
  #queue: Promise<unknown> = Promise.resolve();
  #life: Life | undefined;
  /** What the host could not be told, to be made up for when it is back. */
  #owed: 'launch' | 'halt' | undefined;
  /** Its check still passed after our process had gone, so passing does not prove another copy. */
  #checkLingers = false;
  #abandoned = false;

  constructor(parts: UnitParts) {
    this.#parts = parts;
    this.component = parts.component;
    this.host = parts.host;
    this.status = statusOf(this.component.name, 0, { state: 'unknown' });
    this.#restarts = new Restarts(this.component, () =>
      this.#alone(() => this.#launch(true)).catch(() => {}),
    );
  }

  /** Whether a process of ours runs or is about to. */
  get active(): boolean {
    return this.#life !== undefined || this.#restarts.pending || this.status.state === 'starting';
  }

  want(running: boolean): void {
    this.wanted = running;
    this.requests++;
    this.#owed = undefined;
    if (running) this.#restarts.forgive();
    else this.#restarts.cancel();
  }

  /** Launches it unless it runs already, here or (unless `evenIfExternal`) outside the launcher. */
  start(evenIfExternal: boolean): Promise<void> {
    return this.#alone(() => this.#launch(evenIfExternal));
  }

  stop(): Promise<void> {
    return this.#alone(() => this.#halt());
  }

  /** Stops checking and restarting it. */
  abandon(): void {
    this.#abandoned = true;
    this.want(false);
    this.#life?.abandon();
  }

  /** Looks at the process. Never rejects: a failure shows in the status. */
  refresh(): Promise<void> {
    return this.#alone(() => {
      if (!this.#owed) return this.#observe();
      return this.#owed === 'halt' ? this.#halt() : this.#launch(true);
    }).catch(() => {});
  }

  /** Runs its check now, and looks at the process. */
  async check(quick = false): Promise<void> {
    await this.#life?.checkNow();
    await this.refresh();
    await this.#alone(() => this.#lookForExternal(quick)).catch(() => {});
  }

  #alone(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work).catch((error: unknown) => {
      const unreachable = error instanceof HostError;
      if (!unreachable) this.#owed = undefined;
      this.#show({
        state: unreachable || this.#life ? 'unknown' : 'stopped',
        detail: messageOf(error),
        failed: true,
      });
      throw new LaunchError(`${this.component.name}: ${messageOf(error)}`);
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  async #launch(evenIfExternal: boolean): Promise<void> {
    if (!this.wanted) return;
    if (evenIfExternal) this.#owed = 'launch';
    await this.#observe();
    const yields = !evenIfExternal && !this.#checkLingers;
    if (yields) await this.#lookForExternal(true);
    this.#restarts.cancel();
    if (!this.#life && this.wanted && !(yields && this.status.state === 'external')) {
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
    if (running || exit || this.#life) await this.#clear(running);
    this.#owed = undefined;
    const { state, detail } = this.status;
    if (state !== 'external' && detail !== describeExit('0')) this.#show({ state: 'stopped' });
  }

  async #observe(): Promise<void> {
    const { running, pid, exit } = await this.host.inspect(this.component);
    await this.#parts.output?.catchUp();
    if (this.#abandoned) return;
    if (running) {
      // Found without a request: an earlier launcher started it.
      if (this.requests === 0) this.wanted = true;
      const life = this.#life && !this.#life.abandoned ? this.#life : this.#watch(false);
      life.pid = pid ?? life.pid;
      // Without a pid it is between its end and the record of it, or has yet to begin.
      if (pid || this.status.state === 'unknown') this.#show(life.condition);
    } else if (this.#life || exit) await this.#ended(exit ?? 'lost');
    else if (this.status.state === 'unknown') this.#show({ state: 'stopped' });
  }

  async #ended(exit: string): Promise<void> {
    const life = this.#life;

    const cause = describeExit(exit);
    if ((await this.host.signal(this.component)) > 0) {
      this.#show({ state: 'unknown', detail: `${cause}; stopping what it left behind` });
    }
    await this.#clear(false);
    if (!life || !this.wanted) return this.#show({ state: 'stopped', detail: cause, exit });
    const { mayFinish, quit } = this.component;
    const failed = exit !== '0' || !(life.wasReady || mayFinish || quit || this.#checkLingers);
    const { outlook, asking } = this.#restarts.after(failed, life.age);
    this.#show({ state: 'stopped', detail: outlook ? `${cause}; ${outlook}` : cause, exit, failed, asking });
    this.#parts.ended(this.status);
  }

  /** Ends whatever is left of a run. */
  async #clear(running: boolean): Promise<void> {
    const { hurry, output, check, component } = this.#parts;
    this.#life?.abandon();
    await terminate(this.host, component, { running, hurry });
    await output?.catchUp(true);
    const canLinger = typeof component.ready === 'object' && 'command' in component.ready;
    this.#checkLingers = canLinger && (await check(AbortSignal.timeout(1000))) === 'passed';
    this.#life = undefined;
  }

  async #lookForExternal(quick: boolean): Promise<void> {
    if (this.active || this.status.state === 'unknown') return;
    const passed = (await this.#parts.check(this.#parts.hurry, quick)) === 'passed';
    this.#checkLingers &&= passed;
    if (passed) this.#show({ state: 'external', detail: 'not started by the launcher' });
    else if (this.status.state === 'external') this.#show({ state: 'stopped' });
  }

  #watch(fresh: boolean): Life {
    this.#life = new Life(this.component, this.#parts.check, { fresh, changed: () => this.refresh() });
    return this.#life;
  }

  #show(condition: Condition): void {
    const status = statusOf(this.component.name, this.#restarts.count, condition);
    if (sameStatus(status, this.status)) return;
    this.status = status;
    this.#parts.changed(status);
  }
}
