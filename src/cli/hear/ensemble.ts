import type { DestinationStream } from 'pino';
import type { Bus } from '../../bus/bus.js';
import { ClosedError } from '../../bus/errors.js';
import type { Methods } from '../../bus/rpc/local-server.js';
import { ConfiguredConnections } from '../../component/connections.js';
import { runComponent, type Surroundings } from '../../component/runtime.js';
import { settingsFrom } from '../../component/settings.js';
import type { AnyComponent } from '../../component/types.js';
import { atMost } from '../../schedule.js';

const DRAIN_MS = 60_000;

interface Member {
  drain?(): Promise<unknown>;
  stop: AbortController;
  ended: Promise<void>;
}

/** Components that run in this process, on one connection to the bus. When one of them ends, all should. */
export class Ensemble {
  readonly #uri: string;
  readonly #log: DestinationStream;
  readonly #common: (component: string) => object;
  readonly #members: Member[] = [];
  #closed = false;
  #connections: ConfiguredConnections | undefined;

  /** `common` gives the options that every component gets. */
  constructor(uri: string, log: DestinationStream, common: (component: string) => object) {
    this.#common = common;
    this.#uri = uri;
    this.#log = log;
  }

  /** Settles as the first component does that ends. */
  get ended(): Promise<void> {
    return Promise.race(this.#members.map(({ ended }) => ended));
  }

  /** Once a component has been started. */
  bus(): Promise<Bus> {
    return (this.#connections as ConfiguredConnections).open(this.#uri);
  }

  /** Resolves when the bundled component runs, with `options` as its flags would give them. */
  async start(component: string, options: object, print: Surroundings['print']): Promise<void> {
    const definition: AnyComponent = (await import(`../../../components/${component}.js`)).default;
    const settings = settingsFrom(definition, { ...this.#common(component), ...options });
    if (this.#closed) throw new ClosedError('The command has been stopped.');
    const stop = new AbortController();
    const member: Member = { stop, ended: Promise.resolve() };
    this.#members.push(member);
    const connections: Surroundings['connections'] = (busOptions) => {
      this.#connections ??= new ConfiguredConnections(busOptions, []);
      return { open: () => this.bus(), all: async () => [await this.bus()], close: async () => {} };
    };
    const methods = await new Promise<Methods | undefined>((onReady, onFailure) => {
      const surroundings = { signal: stop.signal, print, log: this.#log, connections, onReady };
      member.ended = runComponent(definition, settings, surroundings);
      member.ended.then(() => onReady(undefined), onFailure);
    });
    member.drain = methods?.drain as Member['drain'];
  }

  /** Stops the last one first, and lets each finish what the others have sent it. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const { drain, stop, ended } of this.#members.toReversed()) {
      await atMost(
        DRAIN_MS,
        Promise.race([ended, drain?.()]).catch(() => {}),
      );
      stop.abort();
      await ended.catch(() => {});
    }
    await this.#connections?.close();
  }
}
