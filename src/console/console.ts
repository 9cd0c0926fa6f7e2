import { Relay } from '../bus/bridge/relay.js';
import { Bus } from '../bus/bus.js';
import { Configuration } from '../bus/configuration/configuration.js';
import { announcerFor } from '../bus/connect.js';
import type { RsbError } from '../errors.js';
import { SCOPES } from '../hearing/scopes.js';
import { Bye, Hello } from '../payload/generated/messages.js';
import { TypeCatalog } from '../payload/proto/catalog.js';
import { SlowConsumerError } from '../transport/errors.js';
import { joinHub } from '../transport/hub.js';
import type { TransportOptions } from '../transport/options.js';
import { StreamServer } from '../transport/stream/stream-server.js';
import type { ConnectionStatus, Transport, TransportHost } from '../transport/transport.js';
import { Api } from './api.js';
import { Gateway } from './gateway.js';
import { Monitor } from './monitor.js';
import { CONSOLE_SCOPE, type HearingScopes } from './protocol.js';
import { ConsoleService } from './service.js';
import { startWebServer } from './web-server.js';

export interface ConsoleOptions {
  /** The URI of the bus to show. */
  bus: string;
  /** Where and to whom the page is served: the options of a `ws` or `wss` server. */
  listen: TransportOptions;
  /** A second token, with which HTTP clients may only watch. */
  watchToken?: string;
  /** Where they are not the usual ones. */
  scopes?: Partial<HearingScopes>;
  /** Without it, the bundled ones. */
  types?: TypeCatalog;
  onError(error: RsbError): void;
  onStatus?(status: ConnectionStatus): void;
}

export interface RunningConsole {
  readonly url: string;
  readonly busUrls: readonly string[];
  /** Resolves when a page has been open for long enough to miss no sound. */
  readonly watched: Promise<void>;
  close(): Promise<void>;
}

const USUAL_SCOPES = {
  segments: [SCOPES.segments, SCOPES.tagged],
  sounds: [SCOPES.soundEvents, SCOPES.tags],
  onsets: [SCOPES.onsets],
  directions: SCOPES.directions,
};

/** Unlike the pages', its listeners get all audio, are active once they resolve, and show in introspection. */
async function openApiBus(relay: Relay, onError: (error: RsbError) => void): Promise<Bus> {
  const join = async (host: TransportHost): Promise<Transport> => {
    const member = joinHub(relay, host, relay.urls[0]);
    return { ...member, subscribe: (scope) => member.subscribe(scope).then(() => relay.subscribed(scope)) };
  };
  return Bus.open({
    transports: [join],
    announcer: announcerFor(await Configuration.load()),
    onError,
    onStatus() {},
  });
}

/** Serves the page, and joins each copy of it to the bus. All of it starts, or nothing. */
export async function startConsole(options: ConsoleOptions): Promise<RunningConsole> {
  const { types = await TypeCatalog.load([], [], false), onError } = options;
  const { audio = SCOPES.audio } = options.scopes ?? {};
  const scopes = { ...USUAL_SCOPES, audio, microphone: audio, ...options.scopes };
  const parts: { close(): unknown }[] = [];
  const own = <Part extends { close(): unknown }>(part: Part): Part => {
    parts.unshift(part);
    return part;
  };
  const close = async (): Promise<void> => {
    for (const part of parts.splice(0)) await part.close();
  };
  try {
    const web = own(await startWebServer(options.listen, options.watchToken));
    let bus: Bus | undefined;
    let apiBus: Promise<Bus> | undefined;
    const onStatus = (status: ConnectionStatus): void => {
      bus?.router.status(status);
      void apiBus?.then(({ router }) => router.status(status));
      options.onStatus?.(status);
    };
    const hub = own(await Relay.open(options.bus, { onError, onStatus }));
    const gateway = new Gateway(hub);
    bus = own(
      await Bus.open({
        transports: [async (host) => joinHub(gateway, host, web.url)],
        types: [Hello, Bye],
        onError,
        onStatus() {},
      }),
    );
    const monitor = await new Monitor(bus).start(scopes);
    web.add(...monitor.routes);
    const service = own(new ConsoleService({ bus, hub, types, scopes, monitor }));
    await bus.serve(CONSOLE_SCOPE, service.methods);
    const api = new Api({
      bus: () => (apiBus ??= openApiBus(hub, onError).then(own)),
      isConnected: () => bus?.connected === true,
      types,
      maxSize: web.connector.limits.maxFrameSize,
    });
    web.add(...api.routes);
    // A slow page has held nobody up, and reconnects by itself.
    const report = (error: RsbError): void =>
      error instanceof SlowConsumerError ? undefined : onError(error);
    own(await StreamServer.start(web.connector, gateway, report));
    return { url: web.url, busUrls: hub.urls, watched: service.watched, close };
  } catch (error) {
    await close();
    throw error;
  }
}
