import type { EventEmitter } from 'node:events';
import { networkInterfaces } from 'node:os';
import { Bonjour, type Browser, Service, type ServiceConfig } from 'bonjour-service';
import { atMost, delay } from '../../schedule.js';
import { type FoundBus, readBus, SERVICE_TYPE } from './service.js';

const GOODBYE_PATIENCE_MS = 1000;
/** The most that RFC 6762 (8.3) allows, at doubling intervals. */
const ANNOUNCEMENTS = 8;
const FIRST_REPEAT_MS = 1000;
const ADDRESS_TTL_SECONDS = 120;

/** This machine's IPv4 addresses beyond loopback. */
export function networkAddresses(): string[] {
  try {
    return Object.values(networkInterfaces())
      .flatMap((addresses) => addresses ?? [])
      .filter(({ family, internal }) => family === 'IPv4' && !internal)
      .map(({ address }) => address);
  } catch {
    // Some sandboxes forbid the question.
    return [];
  }
}

export interface MdnsEvents {
  /** May hear of one bus many times. */
  onBus(bus: FoundBus): void;
  /** A bus has withdrawn this name. Any other that holds it is heard of again. */
  onGoodbye(name: string): void;
  onError(error: Error): void;
}

type Records = ReturnType<Service['records']>;

/** The part of the library that answers questions, which it marks private. */
interface Responder {
  readonly mdns: EventEmitter & { respond(records: Records, sent?: () => void): void };
  register(records: Records): void;
  unregister(records: Records): void;
}

const ignore = (): void => {};

/**
 * Multicast DNS on one network. Left to itself the library sends along the default route only, which
 * a robot on a cable does not have.
 */
export class Mdns {
  readonly #address: string;
  readonly #bonjour: Bonjour;
  readonly #responder: Responder;
  readonly #browser: Browser;
  readonly #closed = new AbortController();
  #records: Records = [];
  #bound = true;

  /** Asks for buses at once. */
  constructor(address: string, { onBus, onGoodbye, onError }: MdnsEvents) {
    const socketOptions = { interface: address, bind: '0.0.0.0' } as Partial<ServiceConfig>;
    this.#address = address;
    this.#bonjour = new Bonjour(socketOptions, onError);
    this.#responder = (this.#bonjour as unknown as { server: Responder }).server;
    // The library does not listen for its socket's errors, so a taken port would end the process.
    this.#responder.mdns.on('error', (error: Error) => {
      this.#bound = false;
      onError(error);
    });
    const heard = (service: Service): void => onBus(readBus(service));
    this.#browser = this.#bonjour.find({ type: SERVICE_TYPE }, heard);
    this.#browser.on('srv-update', heard).on('txt-update', heard);
    this.#browser.on('down', ({ name }: Service) => {
      onGoodbye(name);
      // The library keeps one service for each name, so it cannot tell which of two has left.
      this.askAgain();
    });
  }

  /** False once the socket could not be opened. */
  get works(): boolean {
    return this.#bound;
  }

  askAgain(): void {
    this.#browser.update();
  }

  /**
   * Not through the library's `publish`: its probe meets a taken name by printing a stack trace, and it
   * lists the addresses of every network, whether or not the bus listens there, but none of a tunnel.
   */
  announce(config: Pick<ServiceConfig, 'name' | 'host' | 'port' | 'txt'>): void {
    const service = new Service({ ...config, type: SERVICE_TYPE, disableIPv6: true }, ignore, ignore);
    this.#records = [
      ...service.records().filter(({ type }) => type !== 'A'),
      { name: service.host, type: 'A', ttl: ADDRESS_TTL_SECONDS, data: this.#address },
    ];
    this.#responder.register(this.#records);
    void this.#repeatAnnouncement();
  }

  /** Withdraws what was announced. */
  async close(): Promise<void> {
    this.#closed.abort();
    this.#browser.stop();
    if (this.#records.length > 0) {
      this.#responder.unregister(this.#records);
      const goodbye = this.#records.map((record) => ({ ...record, ttl: 0 }));
      const sent = new Promise<void>((resolve) => this.#responder.mdns.respond(goodbye, resolve));
      await atMost(GOODBYE_PATIENCE_MS, sent);
    }
    this.#bonjour.destroy();
  }

  async #repeatAnnouncement(): Promise<void> {
    const { signal } = this.#closed;
    for (let count = 0; count < ANNOUNCEMENTS && !signal.aborted; count++) {
      this.#responder.mdns.respond(this.#records);
      await delay(FIRST_REPEAT_MS * 2 ** count, signal);
    }
  }
}
