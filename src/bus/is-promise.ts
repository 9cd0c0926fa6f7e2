/** Unlike `instanceof`, this also knows the promises of libraries and of other realms. */
export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
