import { type OnReadOpts, Socket } from 'node:net';
import type { ChannelEvents } from '../stream/connector.js';

const FIRST_READ_SIZE = 16 * 1024;

/** The `onread` option of a socket: it reads into a link's own memory, where Node would allocate each time. */
export class DirectReads implements OnReadOpts {
  /** Set before the first read, but after the socket has asked for its first buffer. */
  events: ChannelEvents | undefined;
  #direct: ChannelEvents['direct'];

  readonly buffer = (): Uint8Array => {
    this.#direct = this.events?.direct;
    return this.#direct?.room() ?? Buffer.allocUnsafe(FIRST_READ_SIZE);
  };

  readonly callback = (count: number, buffer: Uint8Array): boolean => {
    if (this.#direct) this.#direct.filled(count);
    else this.events?.data(buffer.subarray(0, count));
    return true;
  };
}

/**
 * A server's sockets cannot be given `onread`, so their private handle is moved to a new socket. Returns
 * undefined, and leaves the socket alone, where the runtime has no such handle.
 */
export function withDirectReads(accepted: Socket, onread: DirectReads): Socket | undefined {
  const owner = accepted as Socket & { _handle?: { useUserBuffer?: unknown } | null };
  const handle = owner._handle;
  if (typeof handle?.useUserBuffer !== 'function') return undefined;
  owner._handle = null;
  accepted.destroy();
  return new Socket({ handle, onread, allowHalfOpen: true } as object);
}
