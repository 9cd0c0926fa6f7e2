/** The demo has processes and files to remove, so nothing that can be caught may end it at once. */
export class Interruption {
  /** Called on a second signal. */
  hurry: () => void = () => {};
  readonly #controller = new AbortController();

  constructor() {
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(name, () => (this.signal.aborted ? this.hurry() : this.#controller.abort()));
    }
    // A closed terminal, or a reader such as `head` that has seen enough.
    for (const stream of [process.stdout, process.stderr]) {
      stream.removeAllListeners('error').on('error', () => this.#controller.abort());
    }
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Waits for `work`, but throws as soon as the demo is interrupted. */
  during<Result>(work: Promise<Result>): Promise<Result> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      if (signal.aborted) reject(signal.reason);
      signal.addEventListener('abort', () => reject(signal.reason));
    });
  }
}
