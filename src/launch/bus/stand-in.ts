import { startServers } from '../../bus/servers.js';
import { JobQueue } from '../../schedule.js';
import type { StreamServer } from '../../transport/stream/stream-server.js';
import type { PlannedComponent } from '../plan.js';
import type { Status } from '../status.js';
import type { BusAddress } from './address.js';

/** Long enough for the end of the component that was the server to be noticed. */
const SETTLE_MS = 250;
/** How long starting components get to bring a bus of their own. */
const PATIENCE_MS = 5000;

/** What the bus's side sees of a component. */
interface UnitView {
  readonly component: PlannedComponent;
  readonly status: Status;
  readonly active: boolean;
}

export interface SupervisedSystem {
  units: readonly UnitView[];
  /** Whether a start is going up the levels. */
  starting(): boolean;
}

/** The launcher's own bus server, which holds the port only while no component may want it. */
export class StandIn {
  readonly #address: NonNullable<BusAddress['standIn']>;
  #servers: StreamServer[] = [];
  readonly #changes = new JobQueue();
  /** Opened in the middle of a start, so any component yet to come may be a server. */
  #provisional = false;
  #vacantSince = performance.now();
  /** Those that ran when the bus was last seen: any of them may have been its server. */
  #suspects: UnitView[] = [];
  /** Something was launched since the bus was last seen, and may be about to listen. */
  #awaited = false;

  constructor(address: NonNullable<BusAddress['standIn']>) {
    this.#address = address;
  }

  get serving(): boolean {
    return this.#servers.length > 0;
  }

  wantsPort({ servesBus, ready, host }: PlannedComponent): boolean {
    const port = typeof ready === 'object' && 'port' in ready ? ready.port : undefined;
    return !host && (port === undefined ? servesBus : port === this.#address.port);
  }

  /** Takes the port if it is time to. To be called regularly. */
  async review(connected: boolean, { units, starting }: SupervisedSystem): Promise<void> {
    const now = performance.now();
    this.#provisional &&= starting();
    if (connected) {
      this.#vacantSince = now;
      this.#awaited = false;
      this.#suspects = units.filter(({ status }) => status.state === 'running');
    }
    if (connected || this.serving || units.some((unit) => unit.active && this.wantsPort(unit.component)))
      return;
    const unsettled =
      this.#awaited ||
      starting() ||
      this.#suspects.some(({ active, status }) => active && status.state !== 'running');
    if (now - this.#vacantSince < (unsettled ? PATIENCE_MS : SETTLE_MS)) return;
    this.#provisional = starting();
    // Failing means that somebody else was quicker, or that the bus is on another host.
    await this.#changes
      .run(async () => this.#servers.push(...(await startServers([this.#address.uri], () => {}))))
      .catch(() => {});
  }

  async makeWayFor(component: PlannedComponent): Promise<void> {
    this.#vacantSince = performance.now();
    this.#awaited = true;
    if (this.#provisional || this.wantsPort(component)) await this.close();
  }

  close(): Promise<unknown> {
    return this.#changes.run(() => Promise.all(this.#servers.splice(0).map((server) => server.close())));
  }
}
