import { createServer } from 'node:http';
import type { Socket } from 'node:net';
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
import { siteHandler } from './site.js';

/** Node times out idle connections only on an HTTP server that listens by itself. */
const IDLE_MS = 30_000;

export interface WebServer {
  /** For a browser on this machine. */
  readonly url: string;
  /** The WebSocket on the same port. */
  readonly connector: Connector;
  /** Frees the port, and ends every connection. */
  close(): void;
}

/** Serves the page under the options of a `ws` or `wss` server. */
export async function startWebServer(options: TransportOptions): Promise<WebServer> {
  const { host, port } = serverAddress(options);
  const list = (name: string): string[] => options.text(name).match(/[^\s,]+/g) ?? [];
  const token = options.text('token');
  const admission = new Admission({ host, token, origins: list('origins'), hosts: list('hosts') });
  const secure = options.scheme === 'wss' ? await serverTls(options) : undefined;
  const scheme = secure ? 'https' : 'http';
  const server = createServer(await siteHandler(admission)).setTimeout(IDLE_MS);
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
    close() {
      acceptor.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
