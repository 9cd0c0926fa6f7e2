import { setImmediate } from 'node:timers/promises';
import type { PcmFeed } from './feed.js';
import { CaptureError, CaptureProcess, NOT_INSTALLED, PATIENCE_MS } from './process.js';
import { type CaptureProgram, type CaptureRequest, INVOCATIONS, isChatter, rateIn } from './programs.js';
import type { RawFormat } from './raw-pcm.js';

/** For a program that records. */
export interface CaptureOptions {
  /** Ends the program. */
  signal: AbortSignal;
  /** Each line of note that a program which records has printed, such as a report of an overrun. */
  onRemark: (line: string) => void;
}

const STDIN_HINT = 'pipe raw PCM into "rsb run microphone --stdin"';

/** A program that records from a microphone. */
export class Capture implements PcmFeed {
  readonly kind = 'device';
  readonly program: CaptureProgram;
  /** Of the bytes, with the rate that the program says it has got. */
  readonly format: RawFormat;
  readonly #process: CaptureProcess;
  #first: Uint8Array | undefined;

  private constructor(
    program: CaptureProgram,
    request: CaptureRequest,
    { signal, onRemark }: CaptureOptions,
  ) {
    const { args, env, encoding } = INVOCATIONS[program](request);
    this.program = program;
    this.format = { rate: request.rate, channels: request.channels, encoding };
    const onLine = (line: string): string | undefined => {
      const rate = rateIn(line);
      if (rate !== undefined) this.format.rate = rate;
      if (rate !== undefined || isChatter(line)) return undefined;
      if (this.#first) onRemark(line);
      return line;
    };
    this.#process = new CaptureProcess(program, args, { env, signal, patience: PATIENCE_MS, onLine });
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
      const first = await capture.#process.read();
      if (first) {
        // What it said before its first audio is in the other pipe by now.
        await setImmediate();
        capture.#first = first;
        for (const line of capture.#process.said) options.onRemark(line);
        return capture;
      }
      failures.push(`  ${program} ${await capture.#process.ended}`);
    }
    if (options.signal.aborted) return undefined;
    const remedy = failures.every((failure) => failure.endsWith(NOT_INSTALLED))
      ? 'Install a program to record with (arecord comes with alsa-utils)'
      : 'Check that a microphone is connected ("rsb doctor" lists them) and not in use, choose one with --device, try another --rate or --channels';
    throw new CaptureError(
      ['Cannot record from a microphone.', ...failures, `${remedy}, or ${STDIN_HINT}.`].join('\n'),
    );
  }

  /** Ends when the program does. */
  async *bytes(): AsyncGenerator<Uint8Array> {
    if (this.#first) yield this.#first;
    yield* this.#process.bytes();
  }

  async failure(): Promise<CaptureError> {
    return new CaptureError(
      `The recording stopped: ${this.program} ${(await this.#process.ended).replace(/\.?$/, '.')}\nCheck that the microphone is still connected.`,
    );
  }
}
