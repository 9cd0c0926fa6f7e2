import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import type { Channel } from '../stream/connector.js';
import { formatAddress } from '../uri.js';
import type { DirectReads } from './direct-reads.js';

/** Original peers send no heartbeats, so the kernel probes an idle connection after this long. */
const KEEP_ALIVE_MS = 5000;

/** Linux alone publishes its connections. */
const readTable = (table: 'tcp' | 'tcp6'): Promise<string> =>
  readFile(`/proc/net/${table}`, 'latin1').catch(() => '');

/** The lengths of a connection's queues in the kernel. */
function queuesIn(table: string, from = 0, to = 0): [send?: number, receive?: number] {
  const hex = (port: number): string => port.toString(16).toUpperCase().padStart(4, '0');
  const queues = new RegExp(`:${hex(from)} \\w+:${hex(to)} \\w+ (\\w+):(\\w+)`).exec(table);
  return queues ? [Number.parseInt(queues[1], 16), Number.parseInt(queues[2], 16)] : [];
}

/** rsb-python, for whose sake this is asked, has only IPv4. */
function canSeePeerRead({ localAddress, remoteAddress = '' }: Socket): boolean {
  const isLocal = remoteAddress === localAddress || /^(?:::ffff:)?127\./.test(remoteAddress);
  return process.platform === 'linux' && isLocal;
}

async function unreadByLocalPeer({ localPort, remotePort }: Socket): Promise<number | undefined> {
  return queuesIn(await readTable('tcp'), remotePort, localPort)[1];
}

async function unsentByKernel({ remoteFamily, localPort, remotePort }: Socket): Promise<number | undefined> {
  return queuesIn(await readTable(remoteFamily === 'IPv6' ? 'tcp6' : 'tcp'), localPort, remotePort)[0];
}

/** `reads` is the socket's `onread` option, if it has one. */
export function socketChannel(socket: Socket, noDelay: boolean, reads?: DirectReads): Channel {
  socket.setNoDelay(noDelay).setKeepAlive(true, KEEP_ALIVE_MS);
  return {
    peer: formatAddress(socket.remoteAddress ?? 'unknown', socket.remotePort ?? 0),
    start(events) {
      const { data, end, close } = events;
      if (reads) reads.events = events;
      let failure: Error | undefined;
      socket.on('error', (error) => {
        failure ??= error;
      });
      socket.on('data', data).on('end', end);
      socket.on('close', () => close(failure));
    },
    write: (bytes, written) => void socket.write(bytes, written),
    together(work) {
      socket.cork();
      work();
      socket.uncork();
    },
    pause: () => void socket.pause(),
    resume: () => void socket.resume(),
    end: () => void socket.end(),
    destroy: () => void socket.destroy(),
    unsentBytes: () => unsentByKernel(socket),
    isTcp: true,
    unreadBytes: canSeePeerRead(socket) ? () => unreadByLocalPeer(socket) : undefined,
  };
}
