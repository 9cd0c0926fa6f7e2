import { WebSocket } from 'ws';
import type { TransportOptions } from '../options.js';
import { dialTcp } from '../socket/dial.js';
import { type Channel, type Connector, streamLimits, streamRole } from '../stream/connector.js';
import { openStream } from '../stream/stream-dialer.js';
import type { OpenTransport } from '../transport.js';
import { serverAddress, whenAdmitted } from './client.js';
import { subprotocols } from './protocol.js';
import { clientTls, tlsAdvice } from './tls.js';
import { wsChannel, wsOptions } from './ws-channel.js';

async function dial(options: TransportOptions, signal: AbortSignal): Promise<Channel> {
  const { host, port, url, href } = serverAddress(options);
  const limits = streamLimits(options);
  const attempt = { url, timeout: limits.silenceTimeout, signal };
  const secure = options.scheme === 'wss' ? await clientTls(options, host) : undefined;
  const plain = await dialTcp({ ...attempt, host, port, advice: `Start "rsb server ${url}" on that host.` });
  const socket = secure?.(plain) ?? plain;
  const webSocket = new WebSocket(href, subprotocols(options.text('token')), {
    ...wsOptions(limits),
    createConnection: () => socket,
  });
  return whenAdmitted(wsChannel(webSocket, socket, limits), {
    ...attempt,
    advice: secure ? tlsAdvice : () => 'Check that this port serves ws://, and not socket:// or wss://.',
  });
}

export function connector(options: TransportOptions): Connector {
  const { url } = serverAddress(options);
  return {
    url,
    role: streamRole(options),
    limits: streamLimits(options),
    dial: (signal) => dial(options, signal),
    listen: async (accept) => (await import('./listen.js')).listenWebSocket(options, accept),
  };
}

export const open: OpenTransport = (options, host) => openStream(connector(options), host);
