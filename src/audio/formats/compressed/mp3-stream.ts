import { MPEGDecoder } from 'mpg123-decoder';
import type { AudioBlock } from '../../sound.js';
import { interleave } from './decoded.js';
import { findMpegFrame, type MpegFrame, parseMpegFrame } from './mpeg-frames.js';

/** Enough to hold a run of the longest frames, wherever it begins. */
export const MP3_SEARCH_BYTES = 9000;

/** Samples by which decoded audio lags what LAME was given: 576 in the encoder and 529 in any decoder. */
export const MP3_DELAY = 1105;

/** The first of several frames in a row. A single one, which does for a file, turns up in other data too. */
export function findMp3Run(bytes: Buffer): (MpegFrame & { at: number }) | undefined {
  const first = findMpegFrame(bytes);
  return first && first.at + 2 * first.bytes < bytes.length ? first : undefined;
}

/** Decodes MP3 that arrives in pieces of any size, and that may be joined or cut in the middle of a frame. */
export class Mp3Stream {
  /** Bytes that have been passed over since the last frame. */
  skipped = 0;
  readonly #decoder = new MPEGDecoder({ enableGapless: false });
  /** Await it before the first `push`. */
  readonly ready = this.#decoder.ready;
  #rest: Buffer = Buffer.alloc(0);
  /** Of the run of frames that `#rest` continues. */
  #format: MpegFrame | undefined;

  push(bytes: Uint8Array): AudioBlock[] {
    const blocks: AudioBlock[] = [];
    this.#rest = Buffer.concat([this.#rest, bytes]);
    for (let format = this.#synchronize(); format; format = this.#synchronize()) {
      const frames = this.#takeFrames(format);
      const decoded = frames.length > 0 ? this.#decoder.decode(frames) : undefined;
      if (decoded?.samplesDecoded) {
        const { channels } = format;
        blocks.push({ samples: interleave(decoded, channels), rate: decoded.sampleRate, channels });
      }
      if (this.#format) break;
    }
    return blocks;
  }

  /** How long so many bytes last at the bit rate that the stream began with; 0 until that is known. */
  secondsOf(bytes: number): number {
    const format = this.#format;
    return format ? (bytes / format.bytes) * (format.samples / format.rate) : 0;
  }

  close(): void {
    this.#decoder.free();
  }

  #synchronize(): MpegFrame | undefined {
    if (this.#format) return this.#format;
    const first = findMp3Run(this.#rest);
    const skip = first?.at ?? Math.max(0, this.#rest.length - MP3_SEARCH_BYTES);
    this.#rest = this.#rest.subarray(skip);
    this.skipped = first ? 0 : this.skipped + skip;
    this.#format = first;
    return first;
  }

  /** The whole frames at the start. Anything else after them ends the run. */
  #takeFrames({ rate, channels }: MpegFrame): Buffer {
    const rest = this.#rest;
    let length = 0;
    while (length + 4 <= rest.length) {
      const frame = parseMpegFrame(rest, length);
      if (frame?.rate !== rate || frame.channels !== channels) this.#format = undefined;
      if (!frame || !this.#format || length + frame.bytes > rest.length) break;
      length += frame.bytes;
    }
    this.#rest = rest.subarray(length);
    return rest.subarray(0, length);
  }
}
