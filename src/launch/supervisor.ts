import { setMaxListeners } from 'node:events';
import { realpathSync } from 'node:fs';
import { messageOf } from '../errors.js';
import { serveControl } from './bus/control.js';
import { BusLink } from './bus/link.js';
import { checkOf } from './checks.js';
import { LaunchError } from './errors.js';
import type { Host } from './hosts/host.js';
import { LocalHost } from './hosts/local.js';
import { RemoteHost } from './hosts/remote.js';
import { OutputFollower, tail } from './output.js';
import { ALL, type Plan, type PlannedComponent, planComponent, select } from './plan.js';
import { completeAll, startInOrder, stopInOrder } from './sequences.js';
import { lockStateFolder, makePrivateFolder, stateFolderOf } from './state-folder.js';
import type { Status } from './status.js';
import { terminate } from './termination.js';
import { Unit } from './unit.js';

export interface SupervisorOptions {
  /** Holds the lock, the records and the logs. By default it follows from the plan's file or name. */
  stateFolder?: string;
  /** Methods are served below SCOPE/control/, and states published on SCOPE/state/. `/launch` by default. */
  scope?: string;
  /** A file for ssh's `-F`. */
  sshConfig?: string;
  /** Full log files to keep for each component; 1 by default. */
  oldLogs?: number;
  onState?: (status: Status) => void;
  /** Each line that a component prints, on either stream, before any state change that follows it. */
  onOutput?: (name: string, line: string) => void;
  /** Remarks for the user, such as which bus the launcher is on. */
  onNote?: (message: string) => void;
}

interface Stray {
  host: Host;
  component: PlannedComponent;
}

/** What an earlier launcher started under a name, or on a host, that the plan no longer has. */
async function findStrays(plan: Plan, hosts: ReadonlyMap<string, Host>): Promise<Stray[]> {
  const found = [...hosts].map(async ([name, host]) => {
    const keys = await host.recorded().catch(() => []);
    return keys
      .filter((key) => !plan.components.some((component) => component.host === name && component.key === key))
      .map((key) => ({ host, component: planComponent({ name: key, command: [] }) }));
  });
  return (await Promise.all(found)).flat();
}

/** Starts, watches and stops the components of a plan. A target is a component, a group or ALL. */
export class Supervisor {
  readonly plan: Plan;
  readonly stateFolder: string;
  /** Resolves when the system should end: with the status of a `quit` component, or empty on request. */
  readonly ended: Promise<Status | undefined>;
  readonly #units = new Map<PlannedComponent, Unit>();
  readonly #bus: BusLink;
  readonly #hurry = new AbortController();
  readonly #unlock: () => void;
  #end: (cause?: Status) => void = () => {};
  /** This machine is named ''. ssh connections are made on first use. */
  readonly #hosts = new Map<string, Host>();
  #strays: Stray[] = [];
  #startsUnderWay = 0;
  #closing: Promise<void> | undefined;

  private constructor(stateFolder: string, bus: BusLink) {
    this.plan = bus.plan;
    this.stateFolder = stateFolder;
    this.#bus = bus;
    this.#unlock = lockStateFolder(stateFolder, this.plan.file ?? this.plan.name);
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
    setMaxListeners(0, this.#hurry.signal);
  }

  /** Takes over what an earlier launcher left running, and starts nothing. Needs no bus. */
  static async open(plan: Plan, options: SupervisorOptions = {}): Promise<Supervisor> {
    const bus = await BusLink.prepare(plan, options.scope ?? '/launch', options.onNote);
    const stateFolder = realpathSync(makePrivateFolder(options.stateFolder ?? stateFolderOf(plan)));
    const supervisor = new Supervisor(stateFolder, bus);
    try {
      await supervisor.#attach(options);
    } catch (error) {
      await supervisor.detach();
      throw error;
    }
    return supervisor;
  }

  list(target = ALL): Status[] {
    return this.#select(target).map(({ status }) => status);
  }

  /**
   * Goes up the levels, and resolves once all are ready. Rejects with a LaunchError if one is not, or
   * is stopped meanwhile; what has started then keeps running.
   */
  async start(target = ALL): Promise<void> {
    await this.#start(this.#startable(target), false);
  }

  /** Goes down the levels, and resolves once no process is left. */
  async stop(target = ALL): Promise<void> {
    await stopInOrder(this.#select(target));
  }

  async restart(target = ALL): Promise<void> {
    const startable = this.#startable(target);
    const units = this.#select(target).filter((unit) => unit.active || startable.includes(unit));
    const stopping = stopInOrder(units);
    const requests = units.map((unit) => unit.requests);
    await stopping;
    const unchallenged = units.filter((unit, index) => unit.requests === requests[index]);
    await this.#start(unchallenged, select(this.plan.components, target).byName);
  }

  /** Runs the checks now. */
  async check(target = ALL): Promise<void> {
    await Promise.all(this.#select(target).map((unit) => unit.check()));
  }

  /** The last lines of output. Those of several components begin with their names. */
  async log(target = ALL, count = 100): Promise<string[]> {
    const units = this.#select(target);
    const tails = units.map(async ({ host, component }) => {
      if (units.length === 1) return tail(host, component, count);
      const lines = await tail(host, component, count).catch((error: unknown) => [`(${messageOf(error)})`]);
      return lines.map((line) => `${component.name}: ${line}`);
    });
    return (await Promise.all(tails)).flat();
  }

  /** Resolves `ended`. */
  quit(): void {
    this.#end();
  }

  /** From now on, stopping goes straight to SIGKILL. */
  hurry(): void {
    this.#hurry.abort();
  }

  /** Stops everything and lets go of the bus and the state folder. Rejects if something may still run. */
  close(): Promise<void> {
    const stopStrays = () =>
      this.#strays.map(({ host, component }) =>
        terminate(host, component, { running: true, hurry: this.#hurry.signal }),
      );
    this.#closing ??= completeAll([this.stop(), ...stopStrays()]).finally(() => this.detach());
    return this.#closing;
  }

  /** Lets go like `close`, but leaves the components running for a later launcher. */
  async detach(): Promise<void> {
    for (const unit of this.#units.values()) unit.abandon();
    this.#end();
    this.#hurry.abort();
    await this.#bus.close();
    for (const host of this.#hosts.values()) host.close();
    this.#unlock();
  }

  async #attach({ sshConfig, oldLogs = 1, onState, onOutput, onNote }: SupervisorOptions): Promise<void> {
    const { plan, stateFolder } = this;
    const bus = this.#bus;
    // Python holds back what it prints to a pipe.
    const env = { PYTHONUNBUFFERED: '1', ...plan.env, ...bus.env };
    const settings = { stateFolder, folder: plan.folder, env, oldLogs, sshConfig };
    this.#hosts.set('', await LocalHost.open(settings));
    for (const component of plan.components) {
      const host = this.#hosts.get(component.host) ?? new RemoteHost(component.host, settings);
      this.#hosts.set(component.host, host);
      const unit = new Unit({
        component,
        host,
        check: checkOf(component, host, bus),
        namesakes: () => bus.namesakesOf(component),
        output: onOutput && new OutputFollower(host, component, (line) => onOutput(component.name, line)),
        hurry: this.#hurry.signal,
        beforeLaunch: () => bus.makeWayFor(component),
        changed: (status) => {
          bus.publish(component, status);
          onState?.(status);
        },
        ended: (status) => component.quit && this.#end(status),
      });
      this.#units.set(component, unit);
    }
    const units = [...this.#units.values()];
    await Promise.all(units.map((unit) => unit.refresh()));
    this.#strays = await findStrays(plan, this.#hosts);
    for (const { component } of this.#strays) {
      onNote?.(
        `${component.name} is left from an earlier launch, and is not in the plan. It will be stopped at the end.`,
      );
    }
    await bus.open({ units, starting: () => this.#startsUnderWay > 0, serve: serveControl(this, bus) });
    for (const unit of units) void unit.keepWatching();
  }

  #select(target: string): Unit[] {
    return select(this.plan.components, target).components.map(
      (component) => this.#units.get(component) as Unit,
    );
  }

  #startable(target: string): Unit[] {
    const { byName } = select(this.plan.components, target);
    return this.#select(target).filter(({ component }) => byName || component.auto);
  }

  async #start(units: Unit[], evenIfExternal: boolean): Promise<void> {
    if (this.#closing) throw new LaunchError('The launcher is shutting down, and starts nothing more.');
    this.#startsUnderWay++;
    await startInOrder(units, evenIfExternal).finally(() => this.#startsUnderWay--);
  }
}
