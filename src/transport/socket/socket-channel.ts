import type { Socket } from 'node:net';
import type { Channel } from '../stream/connector.js';
import { formatAddress } from '../uri.js';
import type { DirectReads } from './direct-reads.js';
import { canSeePeerRead, unreadByLocalPeer, unsentByKernel } from './kernel-queues.js';

/** Original peers send no heartbeats, so the kernel probes an idle connection after this long. */
const KEEP_ALIVE_MS = 5000;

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
