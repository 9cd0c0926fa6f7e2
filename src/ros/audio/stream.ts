import type { RawFormat } from '../../audio/capture/raw-pcm.js';
import {
  findMp3Run,
  MP3_DELAY,
  MP3_SEARCH_BYTES,
  Mp3Stream,
} from '../../audio/formats/compressed/mp3-stream.js';
import { decodePcm } from '../../audio/pcm.js';
import { type AudioBlock, frameCount } from '../../audio/sound.js';
import { InputError } from '../../errors.js';
import { RobotClock, SteadyClock, type Timed } from './clock.js';
import { CODING_REMEDY, type Coding, codingOf, parsePcm, USUAL_PCM } from './coding.js';
import { type AudioMessage, readAudioMessage } from './message.js';

interface Piece {
  readonly block: AudioBlock;
  /** What holds its samples on the bus. */
  readonly bits: 16 | 24;
  /** Seconds by which the coding has delayed it. */
  readonly delay: number;
}

export interface TimedBlock extends Omit<Piece, 'delay'> {
  /** Of its first sample, in microseconds since the Unix epoch. */
  readonly createTime: number;
}

export interface StreamOptions {
  topic: string;
  /** Replaces whatever an AudioInfo says. */
  pcm?: RawFormat;
  /** Seconds for which audio of an unknown coding waits for its AudioInfo. */
  infoWait?: number;
  warn(code: 'ROS_FORMAT_ASSUMED' | 'ROS_AUDIO_LOST', message: string): void;
}

const MAX_WAITING_BYTES = 8 * 2 ** 20;
const MAX_WAITING_MESSAGES = 10_000;
/** Bytes without a frame after which a stream is not MP3. */
const MAX_SKIPPED = 32_768;
/** A longer leap of ROS 1's count comes from another publisher. */
const MAX_LOST = 1000;
const OTHER_CODINGS: Readonly<Record<string, string>> = { OggS: 'Ogg', fLaC: 'FLAC' };

const captured = ({ item: { block, bits, delay }, time }: Timed<Piece>): TimedBlock => ({
  block,
  bits,
  createTime: Math.max(0, Math.round((time - delay) * 1e6)),
});

/** Turns the messages of one audio topic into blocks with steady capture times, live or from a bag. */
export class RosAudio {
  /** The coordinate frame that the last message named. */
  frame: string | undefined;
  readonly robotClock = new RobotClock();
  readonly #options: StreamOptions;
  readonly #clock = new SteadyClock<Piece>();
  readonly #mp3 = new Mp3Stream();
  #info: unknown;
  #coding: Coding | undefined;
  #waiting: [AudioMessage, number][] = [];
  #waitingBytes = 0;
  /** The start of a frame of PCM that the next message completes. */
  #rest: Uint8Array = new Uint8Array(0);
  #sequence: number | undefined;

  private constructor(options: StreamOptions) {
    this.#options = options;
    this.#coding = options.pcm;
  }

  static async open(options: StreamOptions): Promise<RosAudio> {
    const audio = new RosAudio(options);
    await audio.#mp3.ready;
    return audio;
  }

  /** Takes an AudioInfo, which holds from the next message on. */
  describe(info: unknown): void {
    if (this.#options.pcm) return;
    this.#info = info;
    this.#coding = undefined;
  }

  /** `arrival` is in seconds since the Unix epoch. Throws an InputError for a message that cannot be decoded. */
  push(fields: unknown, arrival: number): TimedBlock[] {
    const { topic, infoWait = 0 } = this.#options;
    const message = readAudioMessage(fields, topic);
    this.frame = message.frame;
    if (message.format) return this.#decode(message, arrival, message.format);
    if (this.#info !== undefined) this.#coding ??= codingOf(this.#info, topic);
    this.#waiting.push([message, arrival]);
    this.#waitingBytes += message.bytes.length;
    const isFull = this.#waitingBytes > MAX_WAITING_BYTES || this.#waiting.length > MAX_WAITING_MESSAGES;
    const hasWaited =
      this.#waitingBytes >= MP3_SEARCH_BYTES && Math.abs(arrival - this.#waiting[0][1]) >= infoWait;
    return this.#decodeWaiting(isFull || hasWaited);
  }

  /** All that has been held back. */
  flush(): TimedBlock[] {
    if (this.#info !== undefined && this.#waiting.length > 0)
      this.#coding ??= codingOf(this.#info, this.#options.topic);
    return [...this.#decodeWaiting(this.#waitingBytes > 0), ...this.#clock.flush().map(captured)];
  }

  close(): void {
    this.#mp3.close();
  }

  #decodeWaiting(mustDecide: boolean): TimedBlock[] {
    this.#coding ??= this.#guess(mustDecide);
    const coding = this.#coding;
    if (!coding) return [];
    this.#waitingBytes = 0;
    return this.#waiting.splice(0).flatMap(([message, arrival]) => this.#decode(message, arrival, coding));
  }

  /** audio_capture may publish its AudioInfo only once, before anybody listens. */
  #guess(mustDecide: boolean): Coding | undefined {
    const { topic, warn } = this.#options;
    const length = Math.min(this.#waitingBytes, MP3_SEARCH_BYTES);
    const head = Buffer.concat(
      this.#waiting.map(([{ bytes }]) => bytes),
      length,
    );
    const other = OTHER_CODINGS[head.toString('latin1', 0, 4)];
    if (other) this.#info = { coding_format: other };
    if (other) return codingOf(this.#info, topic);
    if (findMp3Run(head)) return 'mp3';
    if (!mustDecide) return undefined;
    warn(
      'ROS_FORMAT_ASSUMED',
      `No AudioInfo says what ${topic} holds, and it is not MP3, so it is read as --pcm ${USUAL_PCM}. ` +
        'If it is something else, give its rate, channels and samples with that option.',
    );
    return parsePcm(USUAL_PCM);
  }

  #decode(message: AudioMessage, arrival: number, coding: Coding): TimedBlock[] {
    const pieces = coding === 'mp3' ? this.#fromMp3(message.bytes) : this.#fromPcm(message.bytes, coding);
    const lost = this.#lostBefore(message);
    return pieces.flatMap((piece) => {
      const decoded = frameCount(piece.block) / piece.block.rate;
      // A piece of MP3 may hold earlier messages too, which waited for the start of a frame to be found.
      const duration =
        coding === 'mp3' ? Math.min(decoded, this.#mp3.secondsOf(message.bytes.length)) : decoded;
      const { stamp, stampedLate } = message;
      const end =
        stamp === undefined
          ? arrival
          : this.robotClock.ourTime(stamp + (stampedLate ? 0 : duration), arrival);
      return this.#clock.push(piece, end, lost * duration).map(captured);
    });
  }

  #lostBefore({ sequence }: AudioMessage): number {
    const lost = sequence === undefined ? 0 : sequence - (this.#sequence ?? sequence) - 1;
    this.#sequence = sequence;
    if (!(lost > 0 && lost <= MAX_LOST)) return 0;
    this.#options.warn(
      'ROS_AUDIO_LOST',
      `ROS has lost messages of ${this.#options.topic}. Look at the robot's load and at its network.`,
    );
    return lost;
  }

  #fromPcm(bytes: Uint8Array, { rate, channels, encoding }: RawFormat): Piece[] {
    const all = this.#rest.length > 0 ? Buffer.concat([this.#rest, bytes]) : bytes;
    const whole = all.length - (all.length % (channels * encoding.bytes));
    this.#rest = Uint8Array.from(all.subarray(whole));
    if (whole === 0) return [];
    const samples = decodePcm(all.subarray(0, whole), encoding);
    return [{ block: { samples, rate, channels }, bits: encoding.bytes > 2 ? 24 : 16, delay: 0 }];
  }

  #fromMp3(bytes: Uint8Array): Piece[] {
    const blocks = this.#mp3.push(bytes);
    if (this.#mp3.skipped > MAX_SKIPPED) {
      throw new InputError(
        `${this.#options.topic} should be MP3, but holds none. ${CODING_REMEDY} If it is PCM, give --pcm, as in --pcm ${USUAL_PCM}.`,
      );
    }
    return blocks.map((block) => ({ block, bits: 16, delay: MP3_DELAY / block.rate }));
  }
}
