import type { Bus } from '../../bus/bus.js';
import { connect } from '../../bus/connect.js';
import type { Informer } from '../../bus/informer.js';
import type { Methods } from '../../bus/rpc/local-server.js';
import type { RemoteServer } from '../../bus/rpc/remote-server.js';
import { HealthReporter } from '../../component/health/reporter.js';
import { trouble } from '../../component/health/verdict.js';
import { messageOf } from '../../errors.js';
import { parseScope } from '../../event/scope.js';
import { ComponentStatus, type ComponentStatusFields, Health } from '../../payload/generated/messages.js';
import { keepTrying } from '../../reconnect.js';
import { delay } from '../../schedule.js';
import type { Environment, Plan, PlannedComponent } from '../plan.js';
import type { Status } from '../status.js';
import { type BusAddress, busAddressOf } from './address.js';
import { StandIn, type SupervisedSystem } from './stand-in.js';

const RETRY_MS = 100;
const ASK_AGAIN_MS = 250;
/** A bus that is merely being started is not worth a remark. */
const QUIET_MS = 10_000;
/** What the launcher may take to rejoin a server that works. */
const REJOIN_MS = 2000;
/** A component in a crash loop runs for a moment between its crashes. */
const PROBATION_MS = 5000;
/** Lets a caller get its answer and leave before the server under it does. */
export const HANDOVER_MS = 300;

export function statusFields(component: PlannedComponent, status: Status): ComponentStatusFields {
  const { name, state, detail, failed, pid, restarts, restarting } = status;
  const { host, level, tab, groups } = component;
  const unlessEmpty = Object.entries({ detail, failed, pid, restarts, restarting, host, level, tab });
  return { name, state, groups, ...Object.fromEntries(unlessEmpty.filter(([, value]) => value)) };
}

/** The launcher's place on the bus. It keeps trying, and nothing else waits for it. */
export class BusLink {
  readonly env: Environment;
  /** The plan, with its components told their part on the bus. */
  readonly plan: Plan;
  readonly #config: BusAddress['config'];
  readonly #standIn: StandIn | undefined;
  readonly #scope: string;
  readonly #note: (message: string) => void;
  readonly #closed = new AbortController();
  readonly #remotes = new Map<string, Promise<RemoteServer>>();
  readonly #health: HealthReporter;
  /** By name: why a component last failed, until it runs again or is stopped. */
  readonly #failures = new Map<string, string>();
  #bus: Bus | undefined;
  /** When the bus was last lost or found. */
  #changedAt = 0;
  /** An informer for each component, so that each one's last state is retained. */
  #states: Map<string, Promise<Informer<ComponentStatusFields>>> | undefined;
  #tending: Promise<void> | undefined;

  private constructor(
    { config, env, standIn, plan }: BusAddress,
    scope: string,
    note: (message: string) => void,
  ) {
    this.env = env;
    this.plan = plan;
    this.#config = config;
    this.#standIn = standIn && new StandIn(standIn);
    this.#scope = parseScope(scope);
    this.#note = note;
    // Each of its problems has been shown as a change of state.
    this.#health = new HealthReporter(this.#scope.slice(1, -1) || 'launch', { info() {}, warn() {} });
  }

  static async prepare(plan: Plan, scope: string, note = (_message: string): void => {}): Promise<BusLink> {
    return new BusLink(await busAddressOf(plan), scope, note);
  }

  /** Joins the bus now if it is there, and otherwise as soon as it is. */
  async open(system: SupervisedSystem & { serve: Methods }): Promise<void> {
    this.#health.checks.measure('launcher_restarts_total', () =>
      system.units.map(({ status }) => [status.name, status.restarts]),
    );
    const first = this.#join(system).catch(() => {});
    this.#tending = first.then(() => this.#tend(system));
    await Promise.race([first, delay(ASK_AGAIN_MS)]);
  }

  /** Whether the launcher holds the port that this component is to serve. */
  standsInFor(component: PlannedComponent): boolean {
    return this.#standIn?.serving === true && this.#standIn.wantsPort(component);
  }

  /** Whether the component serves the bus's port, which any caller in mode auto could snatch. */
  needsPort(component: PlannedComponent): boolean {
    return this.#standIn?.wantsPort(component) === true;
  }

  /** The health of what runs under the component's name, or under the one that its `ready` asks. */
  namesakesOf(component: PlannedComponent): Health[] {
    const { name, ready, watchdog } = component;
    // A server has no heartbeat, and its port takes connections even when it is frozen.
    const away = this.#bus?.connected === false ? performance.now() - this.#changedAt : 0;
    if (watchdog && component.servesBus && away > REJOIN_MS)
      return [{ ...trouble(name, 'Its bus does not answer.'), silence: away / 1000 }];
    const scope = typeof ready === 'object' && 'status' in ready ? ready.status : `/${name}/control/`;
    return this.#health.components.filter((health) => `/${health.name}/control/` === scope);
  }

  async makeWayFor(component: PlannedComponent): Promise<void> {
    if (this.needsPort(component) && this.#bus?.connected) await delay(HANDOVER_MS);
    await this.#standIn?.makeWayFor(component);
  }

  publish(component: PlannedComponent, status: Status): void {
    this.#noteFailure(status);
    // Whatever changes while the bus is away is made up for when it is back.
    if (!this.#bus?.connected || !this.#states) return;
    const fields = statusFields(component, status);
    const informer =
      this.#states.get(component.key) ??
      this.#bus.informer(`${this.#scope}state/`, { type: ComponentStatus, retain: true });
    this.#states.set(component.key, informer);
    informer.then((states) => states.publish(fields)).catch(() => {});
  }

  /** Whether `status()` is answered on a scope. A request sent too early is lost, so it is repeated. */
  async answers(scope: string, timeout: number, signal: AbortSignal): Promise<boolean> {
    if (!this.#bus?.connected) return false;
    if (!this.#remotes.has(scope)) this.#remotes.set(scope, this.#bus.remote(scope));
    const remote = await this.#remotes.get(scope);
    let answered = false;
    for (let left = timeout; left > 0 && !answered && !signal.aborted; left -= ASK_AGAIN_MS) {
      const pause = delay(ASK_AGAIN_MS);
      const call = remote?.call('status', undefined, { timeout: left, signal }).then(
        () => {
          answered = true;
        },
        () => pause,
      );
      await Promise.race([call, pause]);
    }
    return answered;
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#tending;
    await Promise.allSettled(this.#states?.values() ?? []);
    this.#health.end();
    await this.#bus?.close();
    await this.#standIn?.close();
  }

  /** The launcher's own health is what only it knows, such as that a component crashes before it reaches the bus. */
  #noteFailure({ name, state, detail, failed, unwell }: Status): void {
    const { checks } = this.#health;
    const last = this.#failures.get(name);
    if (failed && !unwell) {
      const problem = `${name}: ${detail}. Its log, in the console or from the launcher's log(), may say why.`;
      this.#failures.set(name, problem);
      checks.report(name, problem);
    } else if (last && state !== 'starting') {
      this.#failures.delete(name);
      if (state === 'running') checks.report(name, last, PROBATION_MS);
      else checks.clear(name);
    }
  }

  async #tend(system: SupervisedSystem & { serve: Methods }): Promise<void> {
    const { signal } = this.#closed;
    const review = async (): Promise<void> => {
      await delay(RETRY_MS, signal);
      if (!signal.aborted) await this.#standIn?.review(this.#bus?.connected === true, system);
    };
    let failure: unknown;
    const remark = (): void => this.#note(`No bus yet; the launcher keeps trying. ${messageOf(failure)}`);
    const timer = setTimeout(remark, QUIET_MS);
    const attempt = async (): Promise<void> => {
      await review();
      if (!this.#bus && !signal.aborted) await this.#join(system);
    };
    await keepTrying(attempt, { signal, pause: 0, onFailure: (error) => (failure = error) });
    clearTimeout(timer);
    while (!signal.aborted) await review();
  }

  async #join({ units, serve }: SupervisedSystem & { serve: Methods }): Promise<void> {
    const publishAll = (): void => {
      for (const { component, status } of units) this.publish(component, status);
    };
    const bus = await connect('', {
      config: this.#config,
      // Losing the bus is an everyday event for a program that stops it.
      onError: () => {},
      onStatus: ({ connected }) => {
        this.#changedAt = performance.now();
        if (connected) publishAll();
      },
    });
    this.#bus = bus;
    const health = { resultType: Health, handler: () => this.#health.now() };
    await bus.serve(`${this.#scope}control/`, { ...serve, health });
    await this.#health.start([bus]);
    this.#states = new Map();
    publishAll();
    this.#note(`control at ${this.#scope}control/ on ${bus.urls.join(' and ')}`);
  }
}
