import type { RsbError } from '../../errors.js';
import { atMost } from '../../schedule.js';
import type { Hub } from '../hub.js';
import type { Acceptor, Connector } from './connector.js';
import { ServerLink } from './server-link.js';

/** For each hub: resolves when the clients of all its closing servers have sent their last events. */
const lastEvents = new WeakMap<Hub, Promise<unknown>>();

/** Accepts clients on one connector and makes each a member of a hub. Several may share a hub. */
export class StreamServer {
  readonly #acceptor: Acceptor;
  readonly #links: ReadonlySet<ServerLink>;
  readonly #hub: Hub;
  readonly #patience: number;

  private constructor(acceptor: Acceptor, links: ReadonlySet<ServerLink>, hub: Hub, patience: number) {
    this.#acceptor = acceptor;
    this.#links = links;
    this.#hub = hub;
    this.#patience = patience;
  }

  static async start(
    connector: Connector,
    hub: Hub,
    report: (error: RsbError) => void,
    { name, onClaim }: { name?: string; onClaim?: () => void } = {},
  ): Promise<StreamServer> {
    const links = new Set<ServerLink>();
    const acceptor = await connector.listen((channel) => {
      const link = new ServerLink(channel, connector.limits, hub, { report, name });
      link.onClaim = onClaim;
      links.add(link);
      void link.closed.then(() => links.delete(link));
    });
    return new StreamServer(acceptor, links, hub, connector.limits.stallTimeout);
  }

  get url(): string {
    return this.#acceptor.url;
  }

  get port(): number {
    return this.#acceptor.port;
  }

  get clientCount(): number {
    return this.#links.size;
  }

  /** Resolves once each client has taken all that was sent to it. */
  flush(): Promise<unknown> {
    return Promise.all(Array.from(this.#links, (link) => link.flush()));
  }

  /** Routes what clients have sent so far, delivers it, and ends each connection. */
  async close(claimed = false): Promise<void> {
    this.#acceptor.close();
    const links = [...this.#links];
    const own = atMost(this.#patience, Promise.all(links.map((link) => link.announceLeaving(claimed))));
    lastEvents.set(
      this.#hub,
      Promise.all([lastEvents.get(this.#hub), own]).then(() => {}),
    );
    await own;
    await lastEvents.get(this.#hub);
    for (const link of links) link.leave();
    await Promise.all(links.map((link) => link.closed));
  }
}
