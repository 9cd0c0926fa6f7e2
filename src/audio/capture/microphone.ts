import { InputError } from '../../errors.js';
import { delay } from '../../schedule.js';
import { type ChannelChoice, chosenChannels, parseChannels, pickChannels } from '../intake/channel-choice.js';
import type { SignalFault } from '../intake/faults.js';
import { AudioIntake } from '../intake/intake.js';
import { type AudioBlock, type AudioFormat, checkFormat } from '../sound.js';
import { Capture, type CaptureOptions } from './capture.js';
import { type PcmFeed, timedBlocks } from './feed.js';
import { CAPTURE_PROGRAMS, type CaptureProgram, type CaptureRequest } from './programs.js';
import { RateCheck } from './rate-check.js';
import { parsePcmFormat } from './raw-pcm.js';
import { openStandardInput } from './standard-input.js';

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
  /** Read standard input instead: raw PCM, or audio with a header, which then sets the format. */
  stdin?: boolean;
  /** The channels to give, such as `0-3,5`. */
  useChannels?: string;
}

export interface CapturedBlock {
  block: AudioBlock;
  /** The capture time of its first sample, in microseconds since the Unix epoch. */
  createTime: number;
  /** What a sample of it needs on the bus. */
  bits: 16 | 24;
  /** On one block a second while the rate is not the one asked for: the warning. */
  rateFault?: string;
}

export interface ListeningOptions extends CaptureOptions {
  /** Takes what is wrong with the signal or its rate, as it shows. */
  onFault?: (fault: SignalFault) => void;
}

/** Ctrl-C reaches the capture program too, and its end may be seen before the signal. */
const SIGNAL_LAG_MS = 200;

const fits16Bits = ({ samples }: AudioBlock): boolean =>
  samples.every((sample) => Number.isInteger(sample * 2 ** 15));

/** Live audio with the device's own samples, from a capture program or from standard input. */
export class Microphone {
  readonly #options: MicrophoneOptions;
  readonly #request: CaptureRequest;
  readonly #useChannels: ChannelChoice;
  #capture: Capture | undefined;
  #signal!: AbortSignal;
  #onFault: ListeningOptions['onFault'];
  #check: RateCheck | undefined;

  /** Checks the options, and records nothing yet. */
  constructor(options: MicrophoneOptions) {
    const { rate, channels, device, format, stdin } = options;
    checkFormat(options, 'The microphone');
    this.#useChannels = parseChannels(options.useChannels);
    if (!stdin) chosenChannels(this.#useChannels, channels, `With --channels ${channels}, the microphone`);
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

  /** Once it is open, as the program gives it. That of standard input shows only in its blocks. */
  get format(): AudioFormat | undefined {
    const { rate, channels } = this.#capture?.format ?? {};
    return rate && channels ? { rate, channels: this.#useChannels?.length ?? channels } : undefined;
  }

  /** @internal The rate as counted against the clock, in Hz, and what is wrong with it now. */
  get timing(): { measuredRate?: number; fault?: SignalFault } {
    return { measuredRate: this.#check?.measured, fault: this.#check?.fault };
  }

  /** Resolves once a program gives audio, or the signal aborts. Rejects with what each program said if none does. */
  async open(options: ListeningOptions): Promise<void> {
    const { program, stdin } = this.#options;
    this.#signal = options.signal;
    this.#onFault = options.onFault;
    if (!stdin)
      this.#capture = await Capture.start(program ? [program] : CAPTURE_PROGRAMS, this.#request, options);
  }

  /** Ends with the signal or with standard input. If the program ends, it throws after the last block. */
  async *blocks(): AsyncGenerator<CapturedBlock> {
    const signal = this.#signal;
    const feed = await this.#feed();
    if (!feed) return;
    const [useChannels, onFault] = [this.#useChannels, this.#onFault];
    const subject = `The audio from ${this.source}`;
    const intake = new AudioIntake(feed.format, { useChannels, onFault, subject });
    const check = new RateCheck(
      feed.hasHeader ? feed.format.rate : this.#request.rate,
      this.#capture ? 'device' : 'pipe',
      onFault,
    );
    this.#check = check;
    // Decoded audio does not tell its depth, so it is sent in 16 bits until a sample needs more.
    let bits: 16 | 24 = feed.hasHeader || feed.format.encoding.bytes <= 2 ? 16 : 24;
    let marked = -Infinity;
    for await (const { block, createTime } of timedBlocks(feed, this.#options.chunk, check, signal)) {
      if (onFault) intake.push(block);
      if (feed.hasHeader && bits === 16 && !fits16Bits(block)) bits = 24;
      const rateFault = Math.abs(createTime - marked) >= 1e6 ? check.fault?.message : undefined;
      if (rateFault) marked = createTime;
      yield { block: pickChannels(block, useChannels, subject), bits, createTime, rateFault };
    }
    intake.flush();
    if (!this.#capture) return;
    await delay(SIGNAL_LAG_MS, signal);
    if (!signal.aborted) throw await this.#capture.failure();
  }

  async #feed(): Promise<PcmFeed | undefined> {
    if (!this.#options.stdin) return this.#capture;
    return openStandardInput(this.#request, this.#signal).catch((error: unknown) => {
      if (!this.#signal.aborted) throw error;
      return undefined;
    });
  }
}
