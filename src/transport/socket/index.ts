import type { TransportOptions } from '../options.js';
import { type Connector, streamLimits, streamRole } from '../stream/connector.js';
import { openStream } from '../stream/stream-dialer.js';
import type { OpenTransport } from '../transport.js';
import { formatAddress } from '../uri.js';
import { dialTcp } from './dial.js';
import { listenTcp } from './listen.js';
import { socketChannel } from './socket-channel.js';

export function connector(options: TransportOptions): Connector {
  const host = options.text('host') || 'localhost';
  const port = options.integer('port', 0, 65_535);
  const role = streamRole(options);
  const limits = streamLimits(options);
  const url = `socket://${formatAddress(host, port)}`;
  const advice =
    role === 'auto'
      ? 'Mode auto takes over only on its own host: start "rsb server" on that host, listening beyond loopback.'
      : `Mode server=0 needs a running server: start "rsb server ${url}", or use server=auto.`;
  return {
    url,
    role,
    limits,
    async dial(signal) {
      const socket = await dialTcp({ host, port, url, advice, timeout: limits.silenceTimeout, signal });
      return socketChannel(socket, limits.noDelay);
    },
    listen: (accept) =>
      listenTcp({ scheme: 'socket', host, port, portFile: options.text('portfile') }, (socket) =>
        accept(socketChannel(socket, limits.noDelay)),
      ),
  };
}

export const open: OpenTransport = (options, host) => openStream(connector(options), host);
