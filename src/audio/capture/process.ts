import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { codeOf, RsbError } from '../../errors.js';

/** Nothing could record, or what did has ended. */
export class CaptureError extends RsbError {
  constructor(message: string) {
    super('CAPTURE_FAILED', message);
  }
}

/** How long a device or a pipe may go without giving audio. */
export const PATIENCE_MS = 10_000;
export const NOT_INSTALLED = 'is not installed';
const KEPT_LINES = 3;

/** What `work` gives, or undefined if it takes longer than `milliseconds`. */
export function unlessLate<Result>(work: Promise<Result>, milliseconds: number): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    // In two halves, so that a read which is ready when this process wakes from a suspension comes first.
    let halves = 0;
    const watchdog = setInterval(() => {
      if (++halves < 2) return;
      clearInterval(watchdog);
      resolve(undefined);
    }, milliseconds / 2);
    work.then(resolve, reject).finally(() => clearInterval(watchdog));
  });
}

interface ProcessOptions {
  env?: Record<string, string>;
  /** All of its standard input. */
  input?: string;
  /** Ends the program. */
  signal: AbortSignal;
  /** Milliseconds without output after which it is ended. */
  patience: number;
  /** Takes each line of its stderr, and gives it as it may be quoted, or nothing if it is of no note. */
  onLine(line: string): string | undefined;
}

/** A program that writes audio to its standard output. */
export class CaptureProcess {
  /** Its last lines of note. */
  said: readonly string[] = [];
  /** Resolves with what became of it, as words that follow its name. */
  readonly ended: Promise<string>;
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #reads: AsyncIterator<Buffer>;
  readonly #patience: number;
  #hung = false;

  constructor(program: string, args: string[], { env, input, signal, patience, onLine }: ProcessOptions) {
    const child = spawn(program, args, { env: { ...process.env, ...env }, windowsHide: true });
    child.stdin.on('error', () => {}).end(input);
    createInterface(child.stderr).on('line', (text) => {
      const line = onLine(text.trim());
      if (line) this.said = [...this.said, line].slice(-KEPT_LINES);
    });
    this.#child = child;
    this.#reads = child.stdout[Symbol.asyncIterator]();
    this.#patience = patience;
    const close = (): void => this.close();
    signal.addEventListener('abort', close);
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) =>
        resolve(codeOf(error) === 'ENOENT' ? NOT_INSTALLED : `failed: ${error.message}`),
      );
      child.on('close', (status, killer) => {
        const end = killer ? `was killed by ${killer}` : `ended with status ${status}`;
        const fate = this.#hung ? `gave no audio for ${patience / 1000} s` : end;
        resolve(this.said.length > 0 ? `${fate}, saying: ${this.said.join(' ')}` : fate);
      });
    }).finally(() => signal.removeEventListener('abort', close));
  }

  /** Whether it was ended for giving nothing. */
  get hung(): boolean {
    return this.#hung;
  }

  /** @internal Its next output, or undefined if there is no more. */
  async read(): Promise<Buffer | undefined> {
    const next = this.#reads.next().catch(() => ({ value: undefined }));
    const read = await unlessLate(next, this.#patience);
    if (read) return read.value;
    this.#hung = true;
    this.close();
    return undefined;
  }

  /** @internal */
  async *bytes(): AsyncGenerator<Buffer> {
    for (let bytes = await this.read(); bytes; bytes = await this.read()) yield bytes;
  }

  /** It only writes to a pipe, so it has nothing to finish. */
  close(): void {
    this.#child.kill('SIGKILL');
    this.#child.stdout.destroy();
    this.#child.stderr.destroy();
  }
}
