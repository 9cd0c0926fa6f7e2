// Work that is written as a generator can run at once, or in slices between which a stream goes on being heard.
import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 20;

export function atOnce<Result>(work: Generator<void, Result>): Result {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

export async function inSlices<Result>(work: Generator<void, Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    await setImmediate();
    signal?.throwIfAborted();
    for (const until = performance.now() + SLICE_MS; performance.now() < until; ) {
      const { done, value } = work.next();
      if (done) return value;
    }
  }
}
