import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { codeOf, RsbError } from '../../errors.js';
import { type CaptureProgram, type CaptureRequest, INVOCATIONS } from './programs.js';

/** No program could record, or the one that did has ended. */
class CaptureError extends RsbError {
  constructor(message: string) {
    super('CAPTURE_FAILED', message);
  }
}

export interface CaptureOptions {
  /** Ends the program. */
  signal: AbortSignal;
  /** Each line that the program prints once it records, such as a report of an overrun. */
  onRemark: (line: string) => void;
}

/** How long a program may go without giving audio, at its start or later. */
const PATIENCE_MS = 10_000;
const KEPT_LINES = 3;
const NOT_INSTALLED = 'is not installed';
const STDIN_HINT = 'pipe raw PCM into "rsb run microphone --stdin"';

/** A program that records from a microphone. */
export class Capture {
  readonly program: CaptureProgram;
  readonly #child: ChildProcessByStdio<null, Readable, Readable>;
  readonly #reads: AsyncIterator<Buffer>;
  /** Resolves with what became of the program. */
  readonly #ended: Promise<string>;
  #first: Buffer | undefined;
  #hung = false;

  private constructor(
    program: CaptureProgram,
    request: CaptureRequest,
    { signal, onRemark }: CaptureOptions,
  ) {
    const { args, env } = INVOCATIONS[program](request);
    const child = spawn(program, args, {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let said: string[] = [];
    createInterface(child.stderr).on('line', (line) => {
      if (line.trim() === '') return;
      said = [...said, line.trim()].slice(-KEPT_LINES);
      if (this.#first) onRemark(line.trim());
    });
    this.program = program;
    this.#child = child;
    this.#reads = child.stdout[Symbol.asyncIterator]();
    this.#ended = new Promise((resolve) => {
      child.on('error', (error) =>
        resolve(codeOf(error) === 'ENOENT' ? NOT_INSTALLED : `failed: ${error.message}`),
      );
      child.on('close', (status, killer) => {
        const end = killer ? `was killed by ${killer}` : `ended with status ${status}`;
        const fate = this.#hung ? `gave no audio for ${PATIENCE_MS / 1000} s` : end;
        resolve(said.length > 0 ? `${fate}, saying: ${said.join(' ')}` : fate);
      });
    });
    signal.addEventListener('abort', () => this.close());
  }

  /** The first of `programs` that gives audio, or undefined if the signal came first. */
  static async start(
    programs: readonly CaptureProgram[],
    request: CaptureRequest,
    options: CaptureOptions,
  ): Promise<Capture | undefined> {
    const failures: string[] = [];
    for (const program of programs) {
      if (options.signal.aborted) return undefined;
      const capture = new Capture(program, request, options);
      capture.#first = await capture.#read();
      if (capture.#first) return capture;
      failures.push(`  ${program} ${await capture.#ended}`);
    }
    if (options.signal.aborted) return undefined;
    const remedy = failures.every((failure) => failure.endsWith(NOT_INSTALLED))
      ? 'Install a program to record with (arecord comes with alsa-utils)'
      : 'Check that a microphone is connected ("arecord -l" lists them), choose one with --device, try another --rate or --channels';
    throw new CaptureError(
      ['Cannot record from a microphone.', ...failures, `${remedy}, or ${STDIN_HINT}.`].join('\n'),
    );
  }

  /** Ends when the program does. */
  async *bytes(): AsyncGenerator<Buffer> {
    for (let bytes = this.#first; bytes; bytes = await this.#read()) yield bytes;
  }

  /** Why `bytes` ended. */
  async failure(): Promise<CaptureError> {
    return new CaptureError(
      `The recording stopped: ${this.program} ${await this.#ended}\nCheck that the microphone is still connected, and start again.`,
    );
  }

  /** It only writes to a pipe, so it has nothing to finish. */
  close(): void {
    this.#child.kill('SIGKILL');
    this.#child.stdout.destroy();
    this.#child.stderr.destroy();
  }

  async #read(): Promise<Buffer | undefined> {
    // In two halves, so that a read which is ready when this process wakes from a suspension comes first.
    let halves = 0;
    const watchdog = setInterval(() => {
      this.#hung = ++halves >= 2;
      if (this.#hung) this.close();
    }, PATIENCE_MS / 2);
    const read = await this.#reads.next().catch(() => undefined);
    clearInterval(watchdog);
    return read?.value;
  }
}
