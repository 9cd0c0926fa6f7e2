import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { hostname } from 'node:os';
import { InputError, type RsbError } from '../../errors.js';
import { delay } from '../../schedule.js';
import { ConnectionError } from '../errors.js';
import { isLoopback } from '../loopback.js';
import { networkReason } from '../socket/network-error.js';
import { parseUri } from '../uri.js';
import { Mdns, networkAddresses } from './mdns.js';
import { checkBusName, namedUri, nameKey, sameName } from './names.js';
import { describeBus, type FoundBus } from './service.js';

/** Three questions in this rhythm tell whether a name is taken (RFC 6762, 8.1). */
const PROBE_INTERVAL_MS = 250;
const NETWORK_CHECK_MS = 2000;

export interface AdvertisementHooks {
  /** The bus can now be found at these URIs. */
  announced(uris: string[]): void;
  /** None of these stops the server. */
  report(error: RsbError): void;
}

interface Listening {
  readonly scheme: string;
  readonly address: string;
  readonly port: number;
}

async function listeningAt(url: string): Promise<Listening> {
  const { scheme = 'socket', options } = parseUri(url);
  const { address } = isLoopback(options.host) ? { address: options.host } : await lookup(options.host);
  return { scheme, address, port: Number(options.port) };
}

/** Announces a server under a name on each network that it listens on, as networks come and go. */
export class Advertisement {
  readonly #wanted: string;
  readonly #servers: readonly Listening[];
  readonly #hooks: AdvertisementHooks;
  readonly #id = Date.now().toString(36) + randomBytes(4).toString('hex');
  readonly #stopped = new AbortController();
  readonly #running: Promise<void>;
  /** The keys of names that others hold. */
  readonly #taken = new Set<string>();
  readonly #warnings = new Set<string>();
  #name: string | undefined;
  #mustYield = false;

  private constructor(name: string, servers: readonly Listening[], hooks: AdvertisementHooks) {
    this.#wanted = name;
    this.#servers = servers;
    this.#hooks = hooks;
    this.#running = this.#run();
  }

  /** `urls` are where the server listens. Rejects only if the name or those can never be advertised. */
  static async start(
    name: string,
    urls: readonly string[],
    hooks: AdvertisementHooks,
  ): Promise<Advertisement> {
    checkBusName(name);
    const servers = (await Promise.all(urls.map(listeningAt))).filter(({ address }) => !isLoopback(address));
    if (servers.length > 0) return new Advertisement(name, servers, hooks);
    throw new InputError(
      `Cannot advertise "${name}": the server listens on loopback alone (${urls.join(', ')}), where no other ` +
        'machine can reach it. Listen on a network too, as with socket://0.0.0.0, which lets anyone there join.',
    );
  }

  /** Tells the network that the bus is gone. */
  close(): Promise<void> {
    this.#stopped.abort();
    return this.#running;
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopped;
    while (!signal.aborted) {
      const addresses = this.#addresses();
      const networks = new Map(addresses.map((address) => [address, this.#join(address)]));
      if (networks.size > 0) await this.#claim(networks);
      else
        this.#warn('The server is on no IPv4 network. It runs, and is advertised as soon as there is one.');
      while (!signal.aborted && !this.#mustYield && String(this.#addresses()) === String(addresses))
        await delay(NETWORK_CHECK_MS, signal);
      await Promise.all([...networks.values()].map((network) => network.close()));
    }
  }

  #addresses(): string[] {
    return networkAddresses().filter((address) => this.#portsAt(address).size > 0);
  }

  #portsAt(address: string): Map<string, number> {
    const reachable = this.#servers.filter((server) => [address, '0.0.0.0', '::'].includes(server.address));
    return new Map(reachable.map(({ scheme, port }) => [scheme, port]));
  }

  #join(address: string): Mdns {
    const onError = (error: Error): void =>
      this.#warn(
        `Cannot advertise on ${address}, UDP port 5353: ${networkReason(error)}. The server runs on.`,
      );
    const onGoodbye = (name: string): void => void this.#taken.delete(nameKey(name));
    return new Mdns(address, { onBus: (bus) => this.#onBus(bus), onGoodbye, onError });
  }

  async #claim(networks: ReadonlyMap<string, Mdns>): Promise<void> {
    this.#name = undefined;
    this.#mustYield = false;
    this.#taken.clear();
    for (let probe = 1; probe <= 3; probe++) {
      await delay(PROBE_INTERVAL_MS, this.#stopped.signal);
      if (this.#stopped.signal.aborted) return;
      if (probe < 3) for (const network of networks.values()) network.askAgain();
    }
    if (![...networks.values()].some(({ works }) => works)) return;
    let name = this.#wanted;
    for (let number = 2; this.#taken.has(nameKey(name)); number++) name = `${this.#wanted}-${number}`;
    if (name !== this.#wanted)
      this.#warn(`Another bus is named "${this.#wanted}", so this one is "${name}".`);
    this.#name = name;
    const schemes = new Set<string>();
    for (const [address, network] of networks) {
      const ports = this.#portsAt(address);
      const txt = describeBus({ id: this.#id, host: hostname(), ports });
      // Under the machine's own name, our goodbye would also withdraw the records of its other services.
      network.announce({
        name,
        host: `rsb-${this.#id}.local`,
        port: ports.get('socket') ?? [...ports.values()][0],
        txt,
      });
      for (const scheme of ports.keys()) schemes.add(scheme);
    }
    this.#hooks.announced([...schemes].map((scheme) => namedUri(scheme, name)));
  }

  #onBus({ name, id, address }: FoundBus): void {
    if (id === this.#id) return;
    if (this.#name === undefined) {
      this.#taken.add(nameKey(name));
    } else if (sameName(name, this.#name)) {
      // Of two servers that claimed one name at once, the younger gives way.
      if (id !== '' && id < this.#id) this.#mustYield = true;
      else
        this.#warn(
          `${address} also claims the name "${name}". Clients may join either until one is renamed.`,
        );
    }
  }

  #warn(message: string): void {
    if (!this.#warnings.has(message)) this.#hooks.report(new ConnectionError(message));
    this.#warnings.add(message);
  }
}
