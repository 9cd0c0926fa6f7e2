import type { Socket } from 'node:net';
import type { TransportOptions } from '../options.js';
import { type Channel, type Connector, streamLimits, streamRole } from '../stream/connector.js';
import { openStream } from '../stream/stream-dialer.js';
import type { OpenTransport } from '../transport.js';
import { formatAddress } from '../uri.js';
import { dialTcp } from './dial.js';
import { DirectReads, withDirectReads } from './direct-reads.js';
import { listenTcp } from './listen.js';
import { socketChannel } from './socket-channel.js';

function acceptedChannel(accepted: Socket, noDelay: boolean): Channel {
  const reads = new DirectReads();
  const socket = withDirectReads(accepted, reads);
  return socket ? socketChannel(socket, noDelay, reads) : socketChannel(accepted, noDelay);
}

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
      const onread = new DirectReads();
      const socket = await dialTcp({
        onread,
        host,
        port,
        url,
        advice,
        timeout: limits.silenceTimeout,
        signal,
      });
      return socketChannel(socket, limits.noDelay, onread);
    },
    listen: (accept) =>
      listenTcp({ scheme: 'socket', host, port, portFile: options.text('portfile') }, (socket) =>
        accept(acceptedChannel(socket, limits.noDelay)),
      ),
  };
}

export const open: OpenTransport = (options, host) => openStream(connector(options), host);
