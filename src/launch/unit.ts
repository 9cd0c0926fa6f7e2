import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../errors.js';
import type { Health } from '../payload/generated/messages.js';
import { JobQueue } from '../schedule.js';
import type { Check } from './checks.js';
import { HostError, LaunchError } from './errors.js';
import type { Host } from './hosts/host.js';
import type { OutputFollower } from './output.js';
import type { PlannedComponent } from './plan.js';
import { ProcessHealth } from './process-health.js';
import { Restarts } from './restarts.js';
import { type Condition, describeExit, type Status, sameStatus, statusOf } from './status.js';
import { terminate } from './termination.js';

export interface UnitParts {
  component: PlannedComponent;
  host: Host;
  check: Check;
  /** What the bus knows of components of its name. */
  namesakes(): readonly Health[];
  output?: OutputFollower;
  hurry: AbortSignal;
  beforeLaunch(): Promise<void>;
  changed(status: Status): void;
  /** It ended by itself while it was wanted. */
  ended(status: Status): void;
}

/**
 * What was last asked of a unit. Queued work for an earlier, opposite request is skipped.
 *
 * - `unasked`: nothing yet. A process that is found is an earlier launcher's, and makes it `run`.
 * - `run`, `stop`: it should run, or should not.
 * - `launch-owed`, `halt-owed`: the same, while the host has yet to be told. If the host cannot be
 *   reached, this remains, and the order is given again when it is back.
 * - `abandoned`: the launcher has let go of it, for good.
 */
type Goal = 'unasked' | 'run' | 'launch-owed' | 'stop' | 'halt-owed' | 'abandoned';

/** What a check that passes without a process of ours shows. `leftovers` if it still passed when ours had gone. */
type PassingCheck = 'another-copy' | 'leftovers';

/** One component's state machine. Whatever touches its processes runs alone, in the order asked. */
export class Unit {
  readonly component: PlannedComponent;
  readonly host: Host;
  status: Status;
  /** Counts requests, so that a restart can tell whether it was overruled. */
  requests = 0;
  readonly #parts: UnitParts;
  readonly #restarts: Restarts;
  readonly #jobs = new JobQueue();
  #health: ProcessHealth | undefined;
  #goal: Goal = 'unasked';
  #passingShows: PassingCheck = 'another-copy';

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
    return this.#health !== undefined || this.#restarts.pending || this.status.state === 'starting';
  }

  get wanted(): boolean {
    return this.#goal === 'run' || this.#goal === 'launch-owed';
  }

  want(running: boolean): void {
    this.#aimAt(running ? 'run' : 'stop');
    this.requests++;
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
    this.#aimAt('abandoned');
    this.want(false);
    this.#health?.abandon();
  }

  /** Looks at the process. Never rejects: a failure shows in the status. */
  refresh(): Promise<void> {
    return this.#alone(() => {
      if (this.#goal === 'launch-owed') return this.#launch(true);
      return this.#goal === 'halt-owed' ? this.#halt() : this.#observe();
    }).catch(() => {});
  }

  /** Runs its check now, and looks at the process. */
  async check(quick = false): Promise<void> {
    await this.#health?.checkNow();
    await this.refresh();
    await this.#alone(() => this.#lookForExternal(quick)).catch(() => {});
  }

  /** Keeps the status current until it is abandoned. */
  async keepWatching(): Promise<void> {
    const { host, component } = this;
    let nextCheck = 0;
    for (; this.#goal !== 'abandoned'; await sleep(host.pollInterval, undefined, { ref: false })) {
      const { state } = this.status;
      // While nothing was known, somebody else may have started it.
      if (state === 'unknown' && host.lost) nextCheck = 0;
      if (nextCheck === 0 || (state === 'external' && performance.now() > nextCheck)) {
        await (this.active ? this.refresh() : this.check(nextCheck === 0));
        nextCheck = performance.now() + component.interval;
      } else if (this.active || state === 'unknown' || host.lost) await this.refresh();
    }
  }

  #aimAt(goal: Goal): void {
    if (this.#goal !== 'abandoned') this.#goal = goal;
  }

  #oweNothing(): void {
    if (this.#goal === 'launch-owed') this.#aimAt('run');
    else if (this.#goal === 'halt-owed') this.#aimAt('stop');
  }

  #alone(work: () => Promise<void>): Promise<void> {
    return this.#jobs.run(async () => {
      try {
        await work();
      } catch (error) {
        const unreachable = error instanceof HostError;
        if (!unreachable) this.#oweNothing();
        this.#show({
          state: unreachable || this.#health ? 'unknown' : 'stopped',
          detail: messageOf(error),
          failed: true,
        });
        throw new LaunchError(`${this.component.name}: ${messageOf(error)}`);
      }
    });
  }

  async #launch(evenIfExternal: boolean): Promise<void> {
    if (!this.wanted) return;
    if (evenIfExternal) this.#aimAt('launch-owed');
    await this.#observe();
    const yields = !evenIfExternal && this.#passingShows === 'another-copy';
    if (yields) await this.#lookForExternal(true);
    this.#restarts.cancel();
    if (!this.#health && this.wanted && !(yields && this.status.state === 'external')) {
      this.#show({ state: 'starting' });
      await this.#parts.beforeLaunch();
      await this.host.launch(this.component);
      this.#watch(true);
      await this.#observe();
    }
    this.#oweNothing();
  }

  async #halt(): Promise<void> {
    if (this.wanted) return;
    this.#aimAt('halt-owed');
    const { running, exit, pid } = await this.host.inspect(this.component);
    if (running) this.#show({ state: 'unknown', detail: 'stopping', pid });
    if (running || exit || this.#health) await this.#clear(running);
    this.#oweNothing();
    const { state, detail } = this.status;
    if (state !== 'external' && detail !== describeExit('0')) this.#show({ state: 'stopped' });
  }

  async #observe(): Promise<void> {
    const { running, pid, exit } = await this.host.inspect(this.component);
    await this.#parts.output?.catchUp();
    if (this.#goal === 'abandoned') return;
    if (running) {
      if (this.#goal === 'unasked') this.#aimAt('run');
      const health = this.#health && !this.#health.abandoned ? this.#health : this.#watch(false);
      health.pid = pid ?? health.pid;
      health.review(this.#parts.namesakes());
      if (health.overdue && this.wanted) return this.#giveUp(health);
      // Without a pid it is between its end and the record of it, or has yet to begin.
      if (pid || this.status.state === 'unknown') this.#show(health.condition);
    } else if (this.#health || exit) await this.#ended(exit ?? 'lost');
    else if (this.status.state === 'unknown') this.#show({ state: 'stopped' });
  }

  async #ended(exit: string): Promise<void> {
    const health = this.#health;
    const cause = describeExit(exit);
    if ((await this.host.signal(this.component)) > 0) {
      this.#show({ state: 'unknown', detail: `${cause}; stopping what it left behind` });
    }
    await this.#clear(false);
    if (!health || !this.wanted) return this.#show({ state: 'stopped', detail: cause, exit });
    const { mayFinish, quit } = this.component;
    const failed =
      exit !== '0' || !(health.wasReady || mayFinish || quit || this.#passingShows === 'leftovers');
    this.#afterRun({ detail: cause, exit, failed }, health.age);
  }

  async #giveUp(health: ProcessHealth): Promise<void> {
    const { pid, detail } = health.condition;
    const cause = `ended by its watchdog (${detail})`;
    this.#show({ state: 'unknown', detail: `${cause}; stopping`, pid, failed: true });
    await this.#clear(true);
    if (this.wanted) this.#afterRun({ detail: cause, failed: true }, health.ageWhenWell);
    else this.#show({ state: 'stopped' });
  }

  #afterRun(end: Pick<Status, 'detail' | 'exit' | 'failed'>, age: number): void {
    const { outlook, ...next } = this.#restarts.after(end.failed, age);
    this.#show({
      state: 'stopped',
      ...end,
      detail: outlook ? `${end.detail}; ${outlook}` : end.detail,
      ...next,
    });
    this.#parts.ended(this.status);
  }

  /** Ends whatever is left of a run. */
  async #clear(running: boolean): Promise<void> {
    const { hurry, output, check, component } = this.#parts;
    this.#health?.abandon();
    await terminate(this.host, component, { running, hurry });
    await output?.catchUp(true);
    const canLinger = typeof component.ready === 'object' && 'command' in component.ready;
    const lingers = canLinger && (await check(AbortSignal.timeout(1000))) === 'passed';
    this.#passingShows = lingers ? 'leftovers' : 'another-copy';
    this.#health = undefined;
  }

  async #lookForExternal(quick: boolean): Promise<void> {
    if (this.active || this.status.state === 'unknown') return;
    const passed = (await this.#parts.check(this.#parts.hurry, quick)) === 'passed';
    if (!passed) this.#passingShows = 'another-copy';
    if (passed) this.#show({ state: 'external', detail: 'not started by the launcher' });
    else if (this.status.state === 'external') this.#show({ state: 'stopped' });
  }

  #watch(fresh: boolean): ProcessHealth {
    this.#health = new ProcessHealth(this.component, this.#parts.check, fresh, () => this.refresh());
    return this.#health;
  }

  #show(condition: Condition): void {
    const status = statusOf(this.component.name, this.#restarts.count, condition);
    if (sameStatus(status, this.status)) return;
    this.status = status;
    this.#parts.changed(status);
  }
}
