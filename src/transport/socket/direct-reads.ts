import { type OnReadOpts, Socket } from 'node:net';
import { allocate, NO_BYTES, view } from '../../bytes.js';
import type { ChannelEvents } from '../stream/connector.js';

const SLAB_SIZE = 256 * 1024;
const MIN_ROOM = 64 * 1024;
/** Less is copied out, so that a small event that is kept does not keep a slab alive. */
const SMALL_READ = 16 * 1024;

/**
 * The `onread` option of a socket. Node would read 64 KiB at a time, each into new memory. This reads more at
 * once, and a large frame straight into its place. A slab's bytes are never written again once handed on.
 */
export class DirectReads implements OnReadOpts {
  /** Set before the first read, but after the socket has asked for its first buffer. */
  events: ChannelEvents | undefined;
  /** The rest of the slab. */
  #free: Uint8Array = NO_BYTES;
  #inGap = false;

  readonly buffer = (): Uint8Array => {
    const afterGap = this.#inGap;
    const gap = this.events?.gap?.();
    this.#inGap = gap !== undefined;
    if (gap) return gap;
    if (this.#free.length < MIN_ROOM) this.#free = allocate(SLAB_SIZE);
    // After one large frame another is likely, whose beginning will have to be copied.
    return afterGap ? this.#free.subarray(0, SMALL_READ) : this.#free;
  };

  readonly callback = (count: number, buffer: Uint8Array): boolean => {
    const chunk = view(buffer, 0, count);
    const copy = !this.#inGap && count < SMALL_READ ? allocate(count) : undefined;
    if (copy) copy.set(chunk);
    else if (!this.#inGap) this.#free = this.#free.subarray(count);
    this.events?.data(copy ?? chunk);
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
