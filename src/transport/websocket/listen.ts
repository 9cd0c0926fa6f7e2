import { createServer } from 'node:http';
import type { Socket } from 'node:net';
import type { TransportOptions } from '../options.js';
import { listenTcp } from '../socket/listen.js';
import { type Acceptor, type Channel, streamLimits } from '../stream/connector.js';
import { Admission } from './admission.js';
import { serverAddress } from './client.js';
import { serverTls } from './tls.js';
import { acceptUpgrades } from './upgrade.js';

/** Serves WebSockets, and nothing else, on a port of their own. */
export async function listenWebSocket(
  options: TransportOptions,
  accept: (channel: Channel) => void,
): Promise<Acceptor> {
  const { scheme } = options;
  const { host, port } = serverAddress(options);
  const limits = streamLimits(options);
  const list = (name: string): string[] => options.text(name).match(/[^\s,]+/g) ?? [];
  const token = options.text('token');
  const admission = new Admission({ host, token, origins: list('origins'), hosts: list('hosts') });
  const secure = scheme === 'wss' ? await serverTls(options) : undefined;

  const server = createServer((_request, response) => {
    response.writeHead(426, { 'Content-Type': 'text/plain', Upgrade: 'websocket', Connection: 'close' });
    response.end('This is an RSB bus. Connect with a WebSocket, or run "rsb web" for a page.\n');
  });
  // Node times out idle requests only on an HTTP server that listens by itself.
  const handshakes = new Map<Socket, NodeJS.Timeout>();
  const settle = (socket: Socket): void => {
    clearTimeout(handshakes.get(socket));
    handshakes.delete(socket);
  };
  server.on('upgrade', ({ socket }) => settle(socket));
  const stopUpgrades = acceptUpgrades(server, admission, limits, accept);

  const acceptor = await listenTcp({ scheme, host, port, portFile: options.text('portfile') }, (plain) => {
    const socket = secure?.(plain) ?? plain;
    const timer = setTimeout(() => socket.destroy(), limits.silenceTimeout);
    handshakes.set(socket, timer);
    socket.once('close', () => settle(socket));
    server.emit('connection', socket);
  });
  return {
    ...acceptor,
    close() {
      acceptor.close();
      stopUpgrades();
      for (const socket of handshakes.keys()) socket.destroy();
    },
  };
}
