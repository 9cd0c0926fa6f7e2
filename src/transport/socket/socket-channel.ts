import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import type { Channel } from '../stream/endpoint.js';
import { formatAddress } from '../uri.js';

/** Original peers send no heartbeats, so the kernel probes an idle connection after this long. */
const KEEP_ALIVE_MS = 5000;

/** The lengths of a connection's queues in the kernel, which Linux alone publishes. */
async function kernelQueues(
  table: 'tcp' | 'tcp6',
  from = 0,
  to = 0,
): Promise<[send?: number, receive?: number]> {
  const hex = (port: number): string => port.toString(16).toUpperCase().padStart(4, '0');
  const row = new RegExp(`:${hex(from)} \\w+:${hex(to)} \\w+ (\\w+):(\\w+)`);
  const queues = row.exec(await readFile(`/proc/net/${table}`, 'latin1').catch(() => ''));
  return queues ? [Number.parseInt(queues[1], 16), Number.parseInt(queues[2], 16)] : [];
}

/** rsb-python, for whose sake this is asked, has only IPv4. */
async function unreadByLocalPeer({
  localAddress,
  localPort,
  remoteAddress = '',
  remotePort,
}: Socket): Promise<number | undefined> {
  const isLocal = remoteAddress === localAddress || /^(?:::ffff:)?127\./.test(remoteAddress);
  return isLocal ? (await kernelQueues('tcp', remotePort, localPort))[1] : undefined;
}

export function socketChannel(socket: Socket, noDelay: boolean): Channel {
  socket.setNoDelay(noDelay).setKeepAlive(true, KEEP_ALIVE_MS);
  return {
    peer: formatAddress(socket.remoteAddress ?? 'unknown', socket.remotePort ?? 0),
    start({ data, end, close }) {
      let failure: Error | undefined;
      socket.on('error', (error) => {
        failure ??= error;
      });
      socket.on('data', data).on('end', end);
      socket.on('close', () => close(failure));
    },
    write: (bytes, written) => void socket.write(bytes, written),
    pause: () => void socket.pause(),
    resume: () => void socket.resume(),
    end: () => void socket.end(),
    destroy: () => void socket.destroy(),
    unsentBytes: async () =>
      (
        await kernelQueues(
          socket.remoteFamily === 'IPv6' ? 'tcp6' : 'tcp',
          socket.localPort,
          socket.remotePort,
        )
      )[0],
    unreadBytes: () => unreadByLocalPeer(socket),
  };
}
