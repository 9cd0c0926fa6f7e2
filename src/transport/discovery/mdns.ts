import type { EventEmitter } from 'node:events';
import { networkInterfaces } from 'node:os';
import { Bonjour, type Browser, type Service, type ServiceConfig } from 'bonjour-service';
import { atMost } from '../schedule.js';
import { type FoundBus, readBus, SERVICE_TYPE } from './service.js';

const GOODBYE_PATIENCE_MS = 1000;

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

/**
 * Multicast DNS on one network. Left to itself the library sends along the default route only, which
 * a robot on a cable does not have.
 */
export class Mdns {
  readonly #bonjour: Bonjour;
  readonly #browser: Browser;
  #bound = true;

  /** Asks for buses at once. `onBus` may hear of one bus many times. */
  constructor(address: string, onBus: (bus: FoundBus) => void, onError: (error: Error) => void) {
    const socketOptions = { interface: address, bind: '0.0.0.0' } as Partial<ServiceConfig>;
    this.#bonjour = new Bonjour(socketOptions, onError);
    // The library does not listen for its socket's errors, so a taken port would end the process.
    (this.#bonjour as unknown as { server: { mdns: EventEmitter } }).server.mdns.on(
      'error',
      (error: Error) => {
        this.#bound = false;
        onError(error);
      },
    );
    const heard = (service: Service): void => onBus(readBus(service));
    this.#browser = this.#bonjour.find({ type: SERVICE_TYPE }, heard);
    this.#browser.on('srv-update', heard).on('txt-update', heard);
  }

  /** False once the socket could not be opened. */
  get works(): boolean {
    return this.#bound;
  }

  askAgain(): void {
    this.#browser.update();
  }

  /** Without the library's probe, which meets a taken name by printing a stack trace and giving up. */
  announce(service: Pick<ServiceConfig, 'name' | 'host' | 'port' | 'txt'>): void {
    this.#bonjour.publish({ ...service, type: SERVICE_TYPE, probe: false, disableIPv6: true });
  }

  /** Withdraws what was announced. */
  async close(): Promise<void> {
    this.#browser.stop();
    await atMost(GOODBYE_PATIENCE_MS, new Promise((resolve) => this.#bonjour.unpublishAll(resolve)));
    this.#bonjour.destroy();
  }
}
