import { checkedList } from '../checks.js';
import { InputError } from '../errors.js';
import { bundledTypes } from '../payload/generated/messages.js';
import { transportOptions } from '../transport/catalog.js';
import type { TransportOptions } from '../transport/options.js';
import type { TransportHost } from '../transport/transport.js';
import { checkedUris, parseUri } from '../transport/uri.js';
import { open } from '../transport/websocket/page.js';
import { Bus, type BusOptions } from './bus.js';
import { Announcer, type Identity } from './introspection/announcer.js';

/** The second argument of `connect`. */
export interface ConnectOptions extends BusOptions {
  /** The server's token, if it has one. */
  token?: string;
  /** Whether introspection shows this page's participants. True by default. */
  introspection?: boolean;
  /** The page's name in introspection. Its title by default. */
  displayName?: string;
}

/** A page knows neither its process nor its machine, so a random number stands for both. */
const pageId = String(crypto.getRandomValues(new Uint32Array(1))[0] >>> 1);

/** Describes this page. Its query and fragment are left out, because they may hold a token. */
function pageIdentity(displayName: string | undefined): Identity {
  const { location, document, navigator } = globalThis as Partial<typeof globalThis>;
  return {
    process: {
      id: pageId,
      programName: location ? location.origin + location.pathname : 'page',
      commandlineArguments: [],
      startTime: Math.round(performance.timeOrigin * 1000),
      displayName: displayName ?? (document?.title || undefined),
    },
    host: {
      id: `browser-${pageId}`,
      hostname: 'browser',
      softwareType: 'browser',
      softwareVersion: navigator?.userAgent,
    },
  };
}

/** The server that the page came from. */
function ownServer(): string {
  const { protocol, hostname, port } = globalThis.location ?? {};
  if (protocol === 'https:') return `wss://${hostname}:${port || 443}`;
  if (protocol === 'http:') return `ws://${hostname}:${port || 80}`;
  throw new InputError(
    'This page did not come from a server. Name the bus, as in connect("ws://localhost").',
  );
}

function webSocketOptions(uri: string, token: string | undefined): TransportOptions {
  const { scheme, options } = parseUri(uri || ownServer());
  if (scheme === 'ws' || scheme === 'wss')
    return transportOptions(scheme, token ? { token, ...options } : options);
  throw new InputError('A page can only use ws:// and wss://. Serve both, as in "rsb server socket: ws:".');
}

/** Connects to a `ws://` or `wss://` bus, or to several at once. By default, to the page's own server. */
export async function connect(
  uri: string | readonly string[] = '',
  { token, introspection = true, displayName, ...options }: ConnectOptions = {},
): Promise<Bus> {
  const uris = checkedUris(uri);
  return Bus.open({
    ...options,
    displayName,
    transports: uris
      .map((item) => webSocketOptions(item, token))
      .map((settings) => (host: TransportHost) => open(settings, host)),
    types: [...bundledTypes, ...checkedList(options.types, 'types')],
    announcer: introspection ? (router) => new Announcer(router, pageIdentity(displayName)) : undefined,
  });
}
