import { Relay } from '../bus/bridge/relay.js';
import { Bus } from '../bus/bus.js';
import type { RsbError } from '../errors.js';
import { Bye, Hello } from '../payload/generated/messages.js';
import { SlowConsumerError } from '../transport/errors.js';
import { joinHub } from '../transport/hub.js';
import type { TransportOptions } from '../transport/options.js';
import { StreamServer } from '../transport/stream/stream-server.js';
import type { ConnectionStatus } from '../transport/transport.js';
import { Gateway } from './gateway.js';
import { Monitor } from './monitor.js';
import type { MessageTypes } from './payloads.js';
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
  scopes: HearingScopes;
  types: MessageTypes;
  onError(error: RsbError): void;
  onStatus(status: ConnectionStatus): void;
}

export interface RunningConsole {
  readonly url: string;
  readonly busUrls: readonly string[];
  close(): Promise<void>;
}

/** Serves the page, and joins each copy of it to the bus. All of it starts, or nothing. */
export async function startConsole(options: ConsoleOptions): Promise<RunningConsole> {
  const { scopes, types, onError } = options;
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
    const onStatus = (status: ConnectionStatus): void => {
      bus?.router.status(status);
      options.onStatus(status);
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
    await bus.serve(CONSOLE_SCOPE, own(new ConsoleService({ bus, hub, types, scopes, monitor })).methods);
    // A slow page has held nobody up, and reconnects by itself.
    const report = (error: RsbError): void =>
      error instanceof SlowConsumerError ? undefined : onError(error);
    own(await StreamServer.start(web.connector, gateway, report));
    return { url: web.url, busUrls: hub.urls, close };
  } catch (error) {
    await close();
    throw error;
  }
}
