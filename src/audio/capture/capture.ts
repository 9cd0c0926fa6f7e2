import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { codeOf, RsbError } from '../../errors.js';
import { type CaptureProgram, type CaptureRequest, INVOCATIONS, isChatter, rateIn } from './programs.js';
import type { RawFormat } from './raw-pcm.js';

/** No program could record, or the one that did has ended. */
class CaptureError extends RsbError {
  constructor(message: string) {
    super('CAPTURE_FAILED', message);
  }
}

export interface CaptureOptions {
  /** Ends the program. */
  signal: AbortSignal;
  /** Each line of note that a program which records has printed, such as a report of an overrun. */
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
  /** Of the bytes, with the rate that the program says it has got. */
  readonly format: RawFormat;
  readonly #child: ChildProcessByStdio<null, Readable, Readable>;
  readonly #reads: AsyncIterator<Buffer>;
  /** Resolves with what became of the program. */
  readonly #ended: Promise<string>;
  #first: Buffer | undefined;
  #said: string[] = [];
  #hung = false;

  private constructor(
    program: CaptureProgram,
    request: CaptureRequest,
    { signal, onRemark }: CaptureOptions,
  ) {
    const { args, env, encoding } = INVOCATIONS[program](request);
    const child = spawn(program, args, {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.format = { rate: request.rate, channels: request.channels, encoding };
    createInterface(child.stderr).on('line', (text) => {
      const line = text.trim();
      const rate = rateIn(line);
      if (rate !== undefined) this.format.rate = rate;
      if (rate !== undefined || isChatter(line)) return;
      this.#said = [...this.#said, line].slice(-KEPT_LINES);
      if (this.#first) onRemark(line);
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
        resolve(this.#said.length > 0 ? `${fate}, saying: ${this.#said.join(' ')}` : fate);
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
      const first = await capture.#read();
      if (first) {
        // What it said before its first audio is in the other pipe by now.
        await setImmediate();
        capture.#first = first;
        for (const line of capture.#said) options.onRemark(line);
        return capture;
      }
      failures.push(`  ${program} ${await capture.#ended}`);
    }
    if (options.signal.aborted) return undefined;
    const remedy = failures.every((failure) => failure.endsWith(NOT_INSTALLED))
      ? 'Install a program to record with (arecord comes with alsa-utils)'
      : 'Check that a microphone is connected ("rsb doctor" lists them) and not in use, choose one with --device, try another --rate or --channels';
    throw new CaptureError(
      ['Cannot record from a microphone.', ...failures, `${remedy}, or ${STDIN_HINT}.`].join('\n'),
    );
  }

  /** @internal Ends when the program does. */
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
