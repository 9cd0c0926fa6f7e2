import type { Logger } from 'pino';
import type { Bus } from '../../src/bus/bus.js';
import { connect } from '../../src/bus/connect.js';
import type { Methods } from '../../src/bus/rpc/local-server.js';
import { InputError } from '../../src/errors.js';
import { normalScope } from '../../src/event/scope.js';
import { atMost } from '../../src/schedule.js';
import type { Address } from './addresses.js';
import { serveOnEach } from './control.js';
import { createLog, type LogLevel, Warnings } from './log.js';

/** What every component is started with. */
export interface ComponentSettings {
  name: string;
  /** A scope or a URI. */
  input?: string;
  output?: string;
  logLevel: LogLevel;
  /** Ends the component cleanly. */
  signal: AbortSignal;
}

/** A scope on a connected bus. */
export interface Endpoint {
  readonly bus: Bus;
  readonly scope: string;
}

/** How long a stopping component may wait for a bus that does not take its last events. */
const FINISH_MS = 2000;

/** What all components share: their buses, their log, their control methods and their end. */
export class Component {
  readonly name: string;
  readonly log: Logger;
  readonly warnings: Warnings;
  /** Resolves on the signal or on `terminate()`. */
  readonly stopped: Promise<void>;
  readonly #controlScope: string;
  readonly #buses = new Map<string, Bus>();
  readonly #terminated = new AbortController();
  #finished = false;

  private constructor({ name, logLevel, signal }: ComponentSettings) {
    const controlScope = normalScope(`/${name}/control/`);
    if (!controlScope) {
      throw new InputError(`"${name}" cannot name a component. Use ASCII letters, digits, "_" and "-".`);
    }
    this.name = name;
    this.#controlScope = controlScope;
    this.log = createLog(name, logLevel);
    this.warnings = new Warnings(this.log);
    this.stopped = new Promise((resolve) => this.signal.addEventListener('abort', () => resolve()));
    if (signal.aborted) this.#terminated.abort();
    signal.addEventListener('abort', () => this.#terminated.abort());
  }

  /** Runs `work`, which should return soon after `stopped`, and then sends what is left and disconnects. */
  static async run(
    settings: ComponentSettings,
    work: (component: Component) => Promise<void>,
  ): Promise<void> {
    const component = new Component(settings);
    try {
      const working = work(component);
      await Promise.race([working, component.stopped.then(() => atMost(FINISH_MS, working))]);
    } finally {
      component.#finished = true;
      await Promise.all([...component.#buses.values()].map((bus) => bus.close()));
      component.warnings.flush();
    }
    component.log.info('stopped');
  }

  /** Aborts when `stopped` resolves. */
  get signal(): AbortSignal {
    return this.#terminated.signal;
  }

  /** Call it for one address after the other. Those on one bus share the connection. */
  async open({ uri, scope, bus: key }: Address): Promise<Endpoint> {
    const bus = this.#buses.get(key) ?? (await this.#connect(uri));
    this.#buses.set(key, bus);
    // It was stopped while connecting, and nobody else would close this.
    if (this.#finished) await bus.close();
    return { bus, scope };
  }

  /** Call it last, since an answer to `status()` tells a launcher that no event will be missed. */
  async ready(activity: string, methods: Methods = {}): Promise<void> {
    const buses = [...this.#buses.values()];
    await serveOnEach(buses, this.#controlScope, {
      ...methods,
      status: () => 'running',
      terminate: () => this.#terminated.abort(),
    });
    const urls = buses.flatMap((bus) => bus.urls);
    this.log.info({ buses: urls, control: this.#controlScope }, `running: ${activity}`);
  }

  #connect(uri: string): Promise<Bus> {
    return connect(uri, {
      onError: ({ code, message }) => this.warnings.add(code, message, { code }),
      onStatus: ({ connected, url, error }) => {
        if (error) this.log.warn({ code: error.code }, error.message);
        else this.log.info(connected ? `connected to ${url} again` : `the server of ${url} has left`);
      },
    });
  }
}
