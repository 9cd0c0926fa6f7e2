import type { Bus, BusOptions } from '../bus/bus.js';
import { Configuration } from '../bus/configuration/configuration.js';
import { connect } from '../bus/connect.js';
import { ClosedError } from '../bus/errors.js';
import { busKey } from '../transport/bus-key.js';

/** The buses of a component. */
export interface Connections {
  /** URIs of one bus give one connection. */
  open(uri: string): Promise<Bus>;
  all(): Promise<Bus[]>;
  close(): Promise<void>;
}

/** Each connects when it is first needed, so that a component which cannot start disturbs no bus. */
export class ConfiguredConnections implements Connections {
  readonly #options: BusOptions;
  readonly #uris: readonly string[];
  readonly #buses = new Map<string, Promise<Bus>>();
  readonly #connected: Bus[] = [];
  #configuration: Promise<Configuration> | undefined;
  #closed = false;

  /** Those of `uris` that mean one bus pool their options, whichever of them is opened first. */
  constructor(options: BusOptions, uris: readonly string[]) {
    this.#options = options;
    this.#uris = uris;
  }

  async open(uri: string): Promise<Bus> {
    this.#configuration ??= Configuration.load();
    const configuration = await this.#configuration;
    const keyOf = (uri: string): string => busKey(configuration.transportsFor(uri), uri);
    const key = keyOf(uri);
    const alike = this.#uris.filter((other) => other !== uri && keyOf(other) === key);
    const bus = this.#buses.get(key) ?? this.#connect(uri, configuration.optionsOf(alike));
    this.#buses.set(key, bus);
    return bus;
  }

  all(): Promise<Bus[]> {
    return Promise.all(this.#buses.values());
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#connected.map((bus) => bus.close()));
  }

  async #connect(uri: string, config: Record<string, string>): Promise<Bus> {
    if (this.#closed) throw new ClosedError('The component has stopped.');
    const bus = await connect(uri, { ...this.#options, config });
    this.#connected.push(bus);
    // It was stopped while connecting, and nobody else would close this.
    if (this.#closed) await bus.close();
    return bus;
  }
}
