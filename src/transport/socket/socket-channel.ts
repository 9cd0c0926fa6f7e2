import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import type { Channel } from '../stream/endpoint.js';
import { formatAddress } from '../uri.js';

/** Original peers send no heartbeats, so the kernel probes an idle connection after this long. */
const KEEP_ALIVE_MS = 5000;

/** The length of the socket's send queue in the kernel, which Linux alone publishes. */
async function kernelSendQueue(socket: Socket): Promise<number | undefined> {
  const hex = (port = 0): string => port.toString(16).toUpperCase().padStart(4, '0');
  const row = new RegExp(`:${hex(socket.localPort)} \\w+:${hex(socket.remotePort)} \\w+ (\\w+):`);
  const path = socket.remoteFamily === 'IPv6' ? '/proc/net/tcp6' : '/proc/net/tcp';
  const queue = row.exec(await readFile(path, 'latin1').catch(() => ''))?.[1];
  return queue === undefined ? undefined : Number.parseInt(queue, 16);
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
    unsentBytes: () => kernelSendQueue(socket),
  };
}
