import { checkedFunction } from '../checks.js';
import type { RsbError } from '../errors.js';
import { parseScope } from '../event/scope.js';
import type { Converter } from '../payload/converter.js';
import { Converters, type DataOf, type InputOf, type PayloadType } from '../payload/converters.js';
import { escapeControls } from '../printable.js';
import { atMost } from '../schedule.js';
import { processName } from '../transport/process-name.js';
import type { ConnectionStatus, Transport, TransportHost } from '../transport/transport.js';
import { ClosedError } from './errors.js';
import { Informer, type InformerOptions } from './informer.js';
import type { Announcer } from './introspection/announcer.js';
import { type Handler, Listener } from './listener.js';
import type { Membership, Participant } from './participant.js';
import { Reader } from './reader.js';
import type { ListenOptions } from './receiver.js';
import { Router } from './router.js';
import { LocalServer, type Methods, type TypedMethods } from './rpc/local-server.js';
import { REPLY_GRACE_MS } from './rpc/protocol.js';
import { RemoteServer } from './rpc/remote-server.js';

/** What `connect` takes in Node and in a browser alike. */
export interface BusOptions {
  /** Further payload types to decode, besides the bundled ones. */
  types?: readonly Converter<unknown, never>[];
  /** Told of each fault that the bus survives. Without it, faults are printed as warnings. */
  onError?: (error: RsbError) => void;
  /** Told when a connection is lost and when it is back. Without it, a loss goes to `onError`. */
  onStatus?: (status: ConnectionStatus) => void;
}

export interface BusParts extends BusOptions {
  transports: readonly ((host: TransportHost) => Promise<Transport>)[];
  announcer?: (router: Router) => Announcer;
  /** This process's name in warnings, if not that of its program. */
  displayName?: string;
}

export function printWarning(error: Error): void {
  console.warn(`rsb: ${escapeControls(error.message)}`);
}

/** A throwing callback must not unwind through a transport. */
function guarded<Value>(callback: (value: Value) => void): (value: Value) => void {
  return (value) => {
    try {
      callback(value);
    } catch (error) {
      console.error('rsb: an onError or onStatus callback threw:', error);
    }
  };
}

/** A connection to a bus. It reconnects by itself, and keeps the process alive until it is closed. */
export class Bus {
  /** @internal */
  readonly router: Router;
  readonly #membership: Membership;
  readonly #participants = new Set<Participant>();
  readonly #announcer: Announcer | undefined;
  readonly #away = new Set<string>();
  readonly #lateReplies = new Set<Promise<void>>();
  #closing: Promise<void> | undefined;

  private constructor({ types, onError = printWarning, onStatus, announcer, displayName }: BusParts) {
    const report = guarded(checkedFunction(onError, 'onError'));
    if (onStatus) checkedFunction(onStatus, 'onStatus');
    const notify = guarded(onStatus ?? (({ error }: ConnectionStatus) => error && report(error)));
    const status = (change: ConnectionStatus): void => {
      this.#away[change.connected ? 'delete' : 'add'](change.url);
      if (change.connected) {
        this.#announcer?.repeat();
        for (const participant of this.#participants) participant.rejoined();
      }
      notify(change);
    };
    this.router = new Router(new Converters(types), { name: processName(displayName), report, status });
    this.#announcer = announcer?.(this.router);
    this.#membership = {
      router: this.router,
      closing: () => this.#closing,
      joined: (participant) => {
        this.#participants.add(participant);
        this.#announcer?.add(participant.info);
      },
      changed: ({ info }) => this.#announcer?.add(info),
      awaitReply: (replied) => {
        this.#lateReplies.add(replied);
        void replied.then(() => this.#lateReplies.delete(replied));
      },
      left: (participant) => {
        if (this.#participants.delete(participant)) this.#announcer?.remove(participant.info);
      },
    };
  }

  /** @internal */
  static async open(parts: BusParts): Promise<Bus> {
    const bus = new Bus(parts);
    try {
      for (const open of parts.transports) bus.router.add(await open(bus.router));
      await bus.#announcer?.start();
    } catch (error) {
      await bus.close();
      throw error;
    }
    return bus;
  }

  /** The URL of each transport, without credentials. */
  get urls(): string[] {
    return this.router.transports.map(({ url }) => url);
  }

  /** False while a transport is reconnecting, and after close. */
  get connected(): boolean {
    return this.#away.size === 0 && !this.#closing;
  }

  /** Opens an informer, which publishes on the scope and below it until it is closed. */
  async informer<Type extends PayloadType | undefined = undefined>(
    scope: string,
    options: InformerOptions<Type> = {},
  ): Promise<Informer<InputOf<Type>>> {
    return new Informer<InputOf<Type>>(this.#openMembership(), parseScope(scope), options).start();
  }

  /** Calls `handler` with each event on or below the scope that is published after this resolves. */
  async listen<Type extends PayloadType | undefined = undefined>(
    scope: string,
    handler: Handler<DataOf<Type>>,
    options: ListenOptions<Type> = {},
  ): Promise<Listener<DataOf<Type>>> {
    return new Listener(this.#openMembership(), parseScope(scope), handler, options).start();
  }

  /** Like `listen`, for a `for await` loop. */
  async reader<Type extends PayloadType | undefined = undefined>(
    scope: string,
    options: ListenOptions<Type> = {},
  ): Promise<Reader<DataOf<Type>>> {
    return new Reader<DataOf<Type>>(this.#openMembership(), parseScope(scope), options).start();
  }

  /** Offers each function as a method below the scope. They can be called once this resolves. */
  async serve<Arguments>(scope: string, methods: TypedMethods<Arguments>): Promise<LocalServer> {
    return new LocalServer(this.#openMembership(), parseScope(scope), methods as Methods).start();
  }

  /** A handle for calling the methods below a scope. It does not check that anybody offers them. */
  async remote(scope: string): Promise<RemoteServer> {
    return new RemoteServer(this.#openMembership(), parseScope(scope)).start();
  }

  /**
   * Rejects pending calls, ends readers, sends what was published and disconnects. Events that
   * cannot be sent, because the bus is away, are reported to `onError`. A method may await this and
   * still reply.
   */
  close(): Promise<void> {
    this.#closing ??= this.#leave();
    return this.#closing;
  }

  #openMembership(): Membership {
    if (this.#closing) throw new ClosedError('The bus is closed. Connect again.');
    return this.#membership;
  }

  async #leave(): Promise<void> {
    const closeAll = (participants: Participant[]): Promise<unknown> =>
      Promise.all(participants.map((participant) => participant.close()));
    // Informers first, so that listeners in this process still get their last events.
    await closeAll([...this.#participants].filter(({ info }) => info.kind === 'informer'));
    await closeAll([...this.#participants]);
    const { transports } = this.router;
    const disconnect = (): Promise<unknown> => Promise.all(transports.map((transport) => transport.close()));
    if (this.#lateReplies.size === 0) return void (await disconnect());
    // A method that still runs may be waiting for this very close, so the connections outlast it a moment.
    await this.router.flush();
    void atMost(REPLY_GRACE_MS, Promise.all(this.#lateReplies)).then(disconnect);
  }
}
