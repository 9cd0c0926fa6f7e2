import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { Socket } from 'node:net';
import { fileError } from '../files/file-error.js';
import { packagePath } from '../files/package.js';
import { ConnectionError } from '../transport/errors.js';
import type { TransportOptions } from '../transport/options.js';
import { listenTcp } from '../transport/socket/listen.js';
import { networkReason } from '../transport/socket/network-error.js';
import { type Connector, streamLimits } from '../transport/stream/connector.js';
import { formatAddress } from '../transport/uri.js';
import { Admission } from '../transport/websocket/admission.js';
import { serverAddress } from '../transport/websocket/client.js';
import { serverTls } from '../transport/websocket/tls.js';
import { sharedPortConnector } from '../transport/websocket/upgrade.js';
import { type Route, routeRequests } from './routes.js';

/** Node times out idle connections only on an HTTP server that listens by itself. */
const IDLE_MS = 30_000;

/** Every file that is served. No part of a request ever becomes a path. */
const FILES: Readonly<Record<string, string>> = {
  'index.html': 'text/html; charset=utf-8',
  'main.js': 'text/javascript; charset=utf-8',
  'capture-worklet.js': 'text/javascript; charset=utf-8',
  'style.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
};

export interface WebServer {
  /** For a browser on this machine. */
  readonly url: string;
  /** The WebSocket on the same port. */
  readonly connector: Connector;
  /** Answers these too, from now on. */
  add(...routes: Route[]): void;
  /** Frees the port, and ends every connection. */
  close(): void;
}

/** The page holds nothing of the bus, and so needs no token. */
async function fileRoute([name, type]: [string, string]): Promise<Route> {
  const path = packagePath(`dist/web/console/${name}`);
  const body = await readFile(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  return {
    method: 'GET',
    path: `/${name.replace('index.html', '')}`,
    access: 'open',
    answer: () => ({ type, body }),
  };
}

/** Serves the page under the options of a `ws` or `wss` server. */
export async function startWebServer(options: TransportOptions, watchToken?: string): Promise<WebServer> {
  const { host, port } = serverAddress(options);
  const list = (name: string): string[] => options.text(name).match(/[^\s,]+/g) ?? [];
  const token = options.text('token');
  const admission = new Admission({
    host,
    token,
    watchToken,
    origins: list('origins'),
    hosts: list('hosts'),
  });
  const secure = options.scheme === 'wss' ? await serverTls(options) : undefined;
  const scheme = secure ? 'https' : 'http';
  const routes = await Promise.all(Object.entries(FILES).map(fileRoute));
  // A request may stream audio for days.
  const server = createServer({ requestTimeout: 0 }, routeRequests(routes, admission)).setTimeout(IDLE_MS);
  const sockets = new Set<Socket>();
  const accept = (plain: Socket): void => {
    const socket = secure?.(plain) ?? plain;
    sockets.add(socket.once('close', () => sockets.delete(socket)));
    server.emit('connection', socket);
  };
  const acceptor = await listenTcp({ scheme, host, port, portFile: '' }, accept).catch(({ cause }: Error) => {
    throw new ConnectionError(
      `Cannot serve the console at ${formatAddress(host, port)}: ${networkReason(cause)}. ` +
        'Choose another address; --port 0 takes any free port.',
      { cause },
    );
  });
  return {
    url: `${scheme}://${formatAddress(['0.0.0.0', '::'].includes(host) ? 'localhost' : host, acceptor.port)}/`,
    connector: sharedPortConnector(server, admission, acceptor, streamLimits(options)),
    add: (...further) => void routes.push(...further),
    close() {
      acceptor.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
