import { addAbortSignal } from 'node:stream';
import { InputError } from '../../errors.js';
import { now } from '../../event/clock.js';
import { delay } from '../../schedule.js';
import { type AudioBlock, checkFormat, frameCount } from '../sound.js';
import { Capture, type CaptureOptions } from './capture.js';
import { CaptureClock } from './clock.js';
import { CAPTURE_PROGRAMS, type CaptureProgram, type CaptureRequest } from './programs.js';
import { PcmSplitter, parsePcmFormat } from './raw-pcm.js';

export interface MicrophoneOptions {
  rate: number;
  channels: number;
  /** Of the samples, such as `s16le`. */
  format: string;
  /** The seconds in a block. */
  chunk: number;
  device?: string;
  /** Without it, the first that works. */
  program?: CaptureProgram;
  /** Read raw PCM from standard input instead. */
  stdin?: boolean;
}

export interface CapturedBlock {
  block: AudioBlock;
  /** The capture time of its first sample, in microseconds since the Unix epoch. */
  createTime: number;
  /** What a sample of it needs on the bus. */
  bits: 16 | 24;
}

/** Ctrl-C reaches the capture program too, and its end may be seen before the signal. */
const SIGNAL_LAG_MS = 200;
/** Microseconds. A larger difference between the two clocks means that the system's was set. */
const CLOCK_STEP = 250_000;

/** Turns seconds on the monotonic clock into microseconds since the Unix epoch. */
function calendar(): (seconds: number) => number {
  let offset = -Infinity;
  return (seconds) => {
    const current = now() - performance.now() * 1000;
    if (Math.abs(current - offset) > CLOCK_STEP) offset = current;
    return offset + seconds * 1e6;
  };
}

/** Live audio, from a capture program or from standard input. */
export class Microphone {
  readonly #options: MicrophoneOptions;
  readonly #request: CaptureRequest;
  #capture: Capture | undefined;
  #signal!: AbortSignal;

  /** Checks the options, and records nothing yet. */
  constructor(options: MicrophoneOptions) {
    const { rate, channels, device, format, stdin } = options;
    checkFormat(options, 'The microphone');
    if (stdin && process.stdin.isTTY) {
      throw new InputError('Standard input is a terminal. Pipe raw PCM into it, or leave --stdin out.');
    }
    this.#options = options;
    this.#request = { rate, channels, device, encoding: parsePcmFormat(format) };
  }

  /** Once it is open: the program's name, or "standard input". */
  get source(): string {
    return this.#capture?.program ?? 'standard input';
  }

  /** Resolves once a program gives audio, or the signal aborts. Rejects with what each program said if none does. */
  async open(options: CaptureOptions): Promise<void> {
    const { program, stdin } = this.#options;
    this.#signal = options.signal;
    if (!stdin)
      this.#capture = await Capture.start(program ? [program] : CAPTURE_PROGRAMS, this.#request, options);
  }

  /** Ends with the signal or with standard input. If the program ends, it throws after the last block. */
  async *blocks(): AsyncGenerator<CapturedBlock> {
    const splitter = new PcmSplitter(this.#request, this.#options.chunk);
    const clock = new CaptureClock(this.#request.rate);
    const dateOf = calendar();
    const bits = this.#request.encoding.bytes <= 2 ? 16 : 24;
    function* stamped(blocks: AudioBlock[]): Generator<CapturedBlock> {
      for (const block of blocks) yield { block, bits, createTime: dateOf(clock.stamp(frameCount(block))) };
    }
    for await (const bytes of this.#bytes()) {
      clock.arrived(bytes.length / splitter.frameBytes, performance.now() / 1000);
      yield* stamped(splitter.push(bytes));
    }
    yield* stamped(splitter.flush());
    if (!this.#capture) return;
    await delay(SIGNAL_LAG_MS, this.#signal);
    if (!this.#signal.aborted) throw await this.#capture.failure();
  }

  async *#bytes(): AsyncGenerator<Buffer> {
    try {
      yield* this.#options.stdin
        ? addAbortSignal(this.#signal, process.stdin)
        : (this.#capture?.bytes() ?? []);
    } catch (error) {
      if (!this.#signal.aborted) throw error;
    }
  }
}
