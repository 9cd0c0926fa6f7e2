const node = globalThis.process?.versions?.node ? process : undefined;

/** Runs after the work in hand, promise chains included, so that its output can go out as one write. */
export const afterThisTask: (task: () => void) => void = node
  ? node.nextTick
  : (task) => queueMicrotask(task);

/** Runs after timers and sockets have had their turn. */
export const nextTurn: (task: () => void) => void = node ? setImmediate : (task) => setTimeout(task);

/** Resolves after `milliseconds`, or as soon as `signal` aborts. */
export function delay(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener('abort', finish);
  });
}

/** Waits for `work`, but no longer than `milliseconds`. */
export async function atMost(milliseconds: number, work: Promise<unknown>): Promise<void> {
  const finished = new AbortController();
  await Promise.race([work, delay(milliseconds, finished.signal)]).finally(() => finished.abort());
}
