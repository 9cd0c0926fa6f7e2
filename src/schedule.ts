const node = globalThis.process?.versions?.node ? process : undefined;

/** Runs after the work in hand, promise chains included, so that its output can go out as one write. */
export const afterThisTask: (task: () => void) => void = node
  ? node.nextTick
  : (task) => queueMicrotask(task);

/** A hidden page's timers may fire only once a minute, but its messages are not held back. */
function messageScheduler(): (task: () => void) => void {
  const tasks: (() => void)[] = [];
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => tasks.shift()?.();
  return (task) => {
    tasks.push(task);
    port2.postMessage(undefined);
  };
}

/** Runs after timers and sockets have had their turn. */
export const nextTurn: (task: () => void) => void = node ? setImmediate : messageScheduler();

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

/** Waits for `work`, but no longer than `milliseconds`, or than until `signal` aborts. */
export async function atMost(
  milliseconds: number,
  work: Promise<unknown>,
  signal?: AbortSignal,
): Promise<void> {
  const finished = new AbortController();
  const finish = (): void => finished.abort();
  if (signal?.aborted) finish();
  signal?.addEventListener('abort', finish);
  await Promise.race([work, delay(milliseconds, finished.signal)]).finally(() => {
    signal?.removeEventListener('abort', finish);
    finish();
  });
}

/** Unlike `instanceof`, this also knows the promises of libraries and of other realms. */
export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** `Promise.withResolvers`, which Node 20 lacks, for a moment that is waited for and cannot fail. */
export function deferred(): { readonly promise: Promise<void>; resolve(): void } {
  let resolve = (): void => {};
  const promise = new Promise<void>((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

/** Runs jobs one after another, in the order in which they were given. One that fails does not stop the next. */
export class JobQueue {
  #last: Promise<unknown> = Promise.resolve();
  #length = 0;

  /** The jobs that run or wait. */
  get length(): number {
    return this.#length;
  }

  /** Resolves when the jobs given so far have ended, however they ended. */
  get settled(): Promise<unknown> {
    return this.#last;
  }

  /** Settles as the job does. */
  run<Result>(job: () => Result | Promise<Result>): Promise<Result> {
    const result = this.#last.then(job);
    const leave = (): number => this.#length--;
    this.#length++;
    this.#last = result.then(leave, leave);
    return result;
  }
}
