const LEFTOVER_MS = 1000;

/** Aborts on the first SIGINT or SIGTERM, so that the command can finish cleanly. A second one kills it. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}

export function whenAborted(signal: AbortSignal): Promise<unknown> {
  return signal.aborted
    ? Promise.resolve()
    : new Promise((resolve) => signal.addEventListener('abort', resolve));
}

/** Ends the process in a second, if a timer, a socket or a stream still keeps it alive then. */
export function exitSoon(): void {
  setTimeout(() => process.exit(), LEFTOVER_MS).unref();
}
