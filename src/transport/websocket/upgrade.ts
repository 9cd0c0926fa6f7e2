import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { transportOptions } from '../catalog.js';
import { ConnectionError } from '../errors.js';
import { type Channel, type Connector, type StreamLimits, streamLimits } from '../stream/connector.js';
import type { Admission } from './admission.js';
import { CLOSE_REFUSED, SUBPROTOCOL } from './protocol.js';
import { wsChannel, wsOptions } from './ws-channel.js';

/** How long a refused client has to read why. */
const REFUSAL_LINGER_MS = 5000;

/** `ws` would otherwise echo the first offer, which may be the token. */
const handleProtocols = (offers: Set<string>): string | false => offers.has(SUBPROTOCOL) && SUBPROTOCOL;

/** Turns an HTTP server's upgrade requests into channels, until the returned function is called. */
export function acceptUpgrades(
  server: Server,
  admission: Admission,
  limits: StreamLimits,
  accept: (channel: Channel) => void,
): () => void {
  const common = { noServer: true, handleProtocols };
  const admitted = new WebSocketServer({ ...common, ...wsOptions(limits), clientTracking: false });
  // A refused client can make the server buffer next to nothing.
  const refused = new WebSocketServer({ ...common, maxPayload: 1024 });
  const upgrade = (request: IncomingMessage, socket: Socket, head: Buffer): void => {
    const refusal = admission.socketRefusal(request.headers);
    (refusal ? refused : admitted).handleUpgrade(request, socket, head, (webSocket) => {
      if (!refusal) return accept(wsChannel(webSocket, socket, limits));
      const timer = setTimeout(() => webSocket.terminate(), REFUSAL_LINGER_MS);
      webSocket.on('error', () => {}).on('close', () => clearTimeout(timer));
      webSocket.close(CLOSE_REFUSED, refusal);
    });
  };
  server.on('upgrade', upgrade);
  return () => {
    server.off('upgrade', upgrade);
    for (const webSocket of refused.clients) webSocket.terminate();
  };
}

/**
 * The bus on the port of an HTTP server that also serves pages, for `StreamServer.start`. The server
 * stays its owner's, who checks other requests with `admission.hostRefusal`.
 */
export function sharedPortConnector(
  server: Server,
  admission: Admission,
  { url, port }: { url: string; port: number },
  limits: StreamLimits = streamLimits(transportOptions('ws', {})),
): Connector {
  return {
    url,
    role: 'server',
    limits,
    dial: () => Promise.reject(new ConnectionError(`${url} is served by this process.`)),
    listen: async (accept) => ({ url, port, close: acceptUpgrades(server, admission, limits, accept) }),
  };
}
