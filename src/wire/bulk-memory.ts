// A listener's payloads are its own, so bulk data takes new memory all the time. Two nudges halve the cost
// of that. Neither changes any behaviour, and the benchmark `bus` shows whether a runtime still needs them.
import { allocate } from '../bytes.js';

const LITTER_STEP = 64 * 1024;
const MAX_LITTERED = 16 * 2 ** 20;
/** A process that has taken this much is busy with bulk data. */
const BULK_BYTES = 64 * 2 ** 20;
const KEPT_BY_MALLOC = 24 * 2 ** 20;

const litter: unknown[] = [];
let total = 0;

export function allocateBulk(size: number): Uint8Array {
  // V8 frees young buffers cheaply, but only when enough objects have been made. Otherwise they pile up
  // until it collects the whole heap.
  for (let left = Math.min(size, MAX_LITTERED); left > 0; left -= LITTER_STEP) litter[0] = new Array(1024);
  // glibc returns freed memory to the system at once, and has to fault it in again, until it has once
  // freed a piece of this size. This one is never touched.
  if (total < BULK_BYTES && total + size >= BULK_BYTES) allocate(KEPT_BY_MALLOC);
  total += size;
  return allocate(size);
}
