import { InputError } from '../../errors.js';
import { delay } from '../../schedule.js';
import { type ChannelChoice, chosenChannels, parseChannels, pickChannels } from '../intake/channel-choice.js';
import { CUT_SHOWN_MS, type SignalFault } from '../intake/faults.js';
import { AudioIntake } from '../intake/intake.js';
import { type AudioBlock, type AudioFormat, checkFormat, frameCount } from '../sound.js';
import { type Capture, type CaptureOptions, openDevice } from './capture.js';
import { type PcmFeed, timedBlocks } from './feed.js';
import {
  LOGIN_REFUSED,
  openNetworkStream,
  parseStreamAddress,
  type StreamAddress,
} from './network-stream.js';
import { CaptureError } from './process.js';
import { CAPTURE_PROGRAMS, type CaptureProgram, type CaptureRequest } from './programs.js';
import { RateCheck } from './rate-check.js';
import { parsePcmFormat } from './raw-pcm.js';
import { openStandardInput } from './standard-input.js';

/** Where a `Microphone` records, and in what format. */
export interface MicrophoneOptions {
  /** In Hz. */
  rate: number;
  /** How many to record. */
  channels: number;
  /** Of the samples, such as `s16le`. */
  format: string;
  /** The seconds in a block. */
  chunk: number;
  /** In the program's own notation, such as `plughw:1`. */
  device?: string;
  /** Without it, the first that works. */
  program?: CaptureProgram;
  /** Read standard input instead: raw PCM, or audio with a header, which then sets the format. */
  stdin?: boolean;
  /** Read an RTSP or HTTP stream instead, given as `URL` or `NAME=URL`. It sets the format. */
  url?: string;
  /** The channels to give, such as `0-3,5`. */
  useChannels?: string;
  /** Treat a device that stops as a network stream that breaks off. It must still be there at the start. */
  reconnect?: boolean;
}

export interface CapturedBlock {
  block: AudioBlock;
  /** The capture time of its first sample, in microseconds since the Unix epoch. */
  createTime: number;
  /** What a sample of it needs on the bus. */
  bits: 16 | 24;
  /** On one block a second while the rate is not the one asked for: the warning. */
  rateFault?: string;
  /** On the empty block that tells that the audio has broken off. */
  last?: boolean;
}

/** What `Microphone.open` takes. */
export interface ListeningOptions extends CaptureOptions {
  /** Takes what is wrong with the signal or its rate, as it shows. */
  onFault?: (fault: SignalFault) => void;
  /** With it, a network stream is tried for ever. It takes why there is no audio, and undefined once there is. */
  onOutage?: (problem: string | undefined) => void;
}

/** Ctrl-C reaches the capture program too, and its end may be seen before the signal. */
const SIGNAL_LAG_MS = 200;
/** Without audio for this long, a device or a pipe has a problem. A network stream says so itself. */
const STALLED_MS = 5000;
/** Between two tries after an outage. */
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 4000;
/** Cameras lock an account after a few failed logins in quick succession. */
const LOGIN_PAUSE_MS = 30_000;

const fits16Bits = ({ samples }: AudioBlock): boolean =>
  samples.every((sample) => Number.isInteger(sample * 2 ** 15));

/** Listeners close what is open at the end of a stream, and learn the background anew after it. */
const endAfter = ({ block, createTime, bits }: CapturedBlock): CapturedBlock => ({
  block: { ...block, samples: new Float32Array(0) },
  createTime: createTime + (frameCount(block) / block.rate) * 1e6,
  bits,
  last: true,
});

/** Live audio with the device's own samples, from a capture program, standard input or a network stream. */
export class Microphone {
  readonly #options: MicrophoneOptions;
  readonly #request: CaptureRequest;
  readonly #useChannels: ChannelChoice;
  readonly #address: StreamAddress | undefined;
  #capture: Capture | undefined;
  /** What `open` has opened, until it is read. */
  #opened: PcmFeed | undefined;
  #listening!: ListeningOptions;
  #check: RateCheck | undefined;
  #intake: AudioIntake | undefined;
  #outage: string | undefined;
  /** On the monotonic clock: since when it has waited for audio, and when the audio last cut out. */
  #waitingSince: number | undefined;
  #lastCut: { message: string; time: number } | undefined;

  /** Checks the options, and records nothing yet. */
  constructor(options: MicrophoneOptions) {
    const { rate, channels, device, format, stdin, url } = options;
    checkFormat(options, 'The microphone');
    this.#useChannels = parseChannels(options.useChannels);
    this.#address = url === undefined ? undefined : parseStreamAddress(url);
    if (!stdin && !url)
      chosenChannels(this.#useChannels, channels, `With --channels ${channels}, the microphone`);
    if (stdin && process.stdin.isTTY) {
      throw new InputError('Standard input is a terminal. Pipe raw PCM into it, or leave --stdin out.');
    }
    this.#options = options;
    this.#request = { rate, channels, device, chunk: options.chunk, encoding: parsePcmFormat(format) };
  }

  /** What `url` calls the stream, if it is given as `NAME=URL`. */
  get name(): string | undefined {
    return this.#address?.name;
  }

  /** Once it is open: the program's name, the stream's URL without its secrets, or "standard input". */
  get source(): string {
    return this.#address?.shown ?? this.#capture?.program ?? 'standard input';
  }

  /** Once it is open, as the program gives it. That of standard input or a stream shows only in its blocks. */
  get format(): AudioFormat | undefined {
    const { rate, channels } = this.#capture?.format ?? {};
    return rate && channels ? { rate, channels: this.#useChannels?.length ?? channels } : undefined;
  }

  /** @internal The rate as counted against the clock, in Hz, and what is wrong with it now. */
  get timing(): { measuredRate?: number; fault?: SignalFault } {
    return { measuredRate: this.#check?.measured, fault: this.#check?.fault };
  }

  /** Why it gives no audio to hear with, and the remedy. Undefined while all is well. It needs `onFault`. */
  get problem(): string | undefined {
    if (this.#outage) return this.#outage;
    const now = performance.now();
    if (!this.#address && now - (this.#waitingSince ?? now) > STALLED_MS + 1000 * this.#options.chunk) {
      const remedy = this.#capture ? 'that the microphone is still connected' : 'the program that feeds it';
      return `No audio comes from ${this.source}. Check ${remedy}.`;
    }
    // A channel that is dead here, such as an array's spare one, may be left out by those who listen.
    const fault = this.#intake?.currentFaults.find(
      ({ kind }) => kind === 'silence' || kind === 'noisy-channel',
    );
    const cut = this.#lastCut && now - this.#lastCut.time < CUT_SHOWN_MS ? this.#lastCut : undefined;
    return (fault ?? this.#check?.uncorrected ?? cut)?.message;
  }

  /** Resolves once a program gives audio, or the signal aborts. Rejects with what each program said if none does. */
  async open(options: ListeningOptions): Promise<void> {
    this.#listening = options;
    const canWait = this.#options.stdin || (this.#address && options.onOutage);
    if (!canWait) this.#opened = await this.#nextFeed();
  }

  /**
   * Ends with the signal or with standard input. If the program ends or the audio stalls, it throws after the
   * last block, unless `onOutage` has a network stream, or with `reconnect` a device, tried again.
   */
  async *blocks(): AsyncGenerator<CapturedBlock> {
    const { signal, onOutage } = this.#listening;
    this.#waitingSince = performance.now();
    if (onOutage && (this.#address || (this.#capture && this.#options.reconnect)))
      return yield* this.#reconnecting(onOutage);
    try {
      yield* this.#blocksOf(await this.#nextFeed());
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  /** Undefined if the signal came first. */
  async #nextFeed(): Promise<PcmFeed | undefined> {
    const { signal, onRemark } = this.#listening;
    const opened = this.#opened;
    this.#opened = undefined;
    if (opened) return opened;
    if (this.#address) return openNetworkStream(this.#address, signal, onRemark);
    if (this.#options.stdin) return openStandardInput(this.#request, signal);
    // Another program than the one that has worked might record from another device.
    const program = this.#capture?.program ?? this.#options.program;
    const capture = await openDevice(program ? [program] : CAPTURE_PROGRAMS, this.#request, this.#listening);
    this.#capture = capture ?? this.#capture;
    return capture;
  }

  async *#reconnecting(onOutage: (problem: string | undefined) => void): AsyncGenerator<CapturedBlock> {
    const { signal } = this.#listening;
    for (let pause = FIRST_PAUSE_MS; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      let last: CapturedBlock | undefined;
      const began = performance.now();
      try {
        for await (last of this.#blocksOf(await this.#nextFeed())) {
          if (this.#outage) onOutage(undefined);
          this.#outage = undefined;
          yield last;
        }
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof CaptureError)) throw error;
        if (error.message !== this.#outage) onOutage(error.message);
        this.#outage = error.message;
      }
      if (last) yield endAfter(last);
      if (last && performance.now() - began > 2 * LONGEST_PAUSE_MS) pause = FIRST_PAUSE_MS;
      await delay(this.#outage?.endsWith(LOGIN_REFUSED) ? LOGIN_PAUSE_MS : pause, signal);
    }
  }

  async *#blocksOf(feed: PcmFeed | undefined): AsyncGenerator<CapturedBlock> {
    if (!feed) return;
    const { signal, onFault } = this.#listening;
    const note = (fault: SignalFault): void => {
      if (fault.kind === 'cuts') this.#lastCut = { message: fault.message, time: performance.now() };
      onFault?.(fault);
    };
    const useChannels = this.#useChannels;
    const subject = `The audio from ${this.source}`;
    const intake = new AudioIntake(feed.format, { useChannels, onFault: note, subject });
    const asked = feed.hasHeader ? feed.format.rate : this.#request.rate;
    const check = new RateCheck(asked, feed.kind === 'device' ? 'device' : 'pipe', onFault);
    [this.#check, this.#intake] = [check, intake];
    // Decoded audio does not tell its depth, so it is sent in 16 bits until a sample needs more.
    let bits: 16 | 24 = feed.hasHeader || feed.format.encoding.bytes <= 2 ? 16 : 24;
    let marked = -Infinity;
    for await (const { block, createTime } of timedBlocks(feed, this.#options.chunk, check, signal)) {
      if (onFault) intake.push(block);
      if (feed.hasHeader && bits === 16 && !fits16Bits(block)) bits = 24;
      const rateFault = Math.abs(createTime - marked) >= 1e6 ? check.fault?.message : undefined;
      if (rateFault) marked = createTime;
      this.#waitingSince = undefined;
      yield { block: pickChannels(block, useChannels, subject), bits, createTime, rateFault };
      this.#waitingSince = performance.now();
    }
    intake.flush();
    if (!feed.failure) return;
    await delay(SIGNAL_LAG_MS, signal);
    if (!signal.aborted) throw await feed.failure();
  }
}
