import type { RsbError } from '../../errors.js';
import type { Throttle } from '../../transport/back-pressure.js';
import { Hub, type HubMember } from '../../transport/hub.js';
import type { Frame } from '../../wire/frame.js';
import { Configuration } from '../configuration/configuration.js';
import { REPEATED, SequenceTracker } from '../sequence-tracker.js';
import { Port, type PortOptions } from './port.js';

const BUS: HubMember = { send() {} };

/**
 * A hub whose members take part in a bus of any transport, as if they had joined it themselves: frames
 * pass unchanged both ways, and the bus is asked only for the scopes that members listen to.
 * Serve it with `StreamServer.start(connector, relay, report)`, and close that server first.
 */
export class Relay extends Hub {
  readonly #ports: Port[] = [];
  readonly #listeners = new Map<string, Set<HubMember>>();
  readonly #subscribing = new Map<string, Promise<unknown>>();
  readonly #report: (error: RsbError) => void;

  private constructor(report: (error: RsbError) => void) {
    super();
    this.#report = report;
  }

  /** Joins the bus that `connect(uri)` would. */
  static async open(uri: string, options: PortOptions): Promise<Relay> {
    const transports = (await Configuration.load()).transportsFor(uri);
    const relay = new Relay(options.onError);
    const tracker = transports.length > 1 ? new SequenceTracker(true) : undefined;
    const receive = (frame: Frame, source: Throttle): void => {
      if (tracker?.observe(frame) !== REPEATED) relay.route(frame, BUS, source);
    };
    try {
      for (const settings of transports) relay.#ports.push(await Port.open(settings, receive, options));
    } catch (error) {
      await relay.close();
      throw error;
    }
    return relay;
  }

  get urls(): string[] {
    return this.#ports.map(({ url }) => url);
  }

  override route(frame: Frame, sender: HubMember, source: Throttle): void {
    super.route(frame, sender, source);
    if (sender !== BUS) for (const port of this.#ports) port.send(frame, source);
  }

  override add(scope: string, member: HubMember): void {
    super.add(scope, member);
    const members = this.#listeners.get(scope);
    this.#listeners.set(scope, (members ?? new Set<HubMember>()).add(member));
    if (members) return;
    this.#subscribing.set(
      scope,
      Promise.all(this.#ports.map((port) => port.subscribe(scope).catch(this.#report))),
    );
  }

  /** Resolves once the bus sends what is published on a scope that was added. */
  async subscribed(scope: string): Promise<void> {
    await this.#subscribing.get(scope);
  }

  override delete(scope: string, member: HubMember): void {
    super.delete(scope, member);
    const members = this.#listeners.get(scope);
    if (!members?.delete(member) || members.size > 0) return;
    this.#listeners.delete(scope);
    this.#subscribing.delete(scope);
    for (const port of this.#ports) port.unsubscribe(scope);
  }

  /** Sends on what members have published, and leaves the bus. */
  async close(): Promise<void> {
    await Promise.all(this.#ports.splice(0).map((port) => port.close()));
  }
}
