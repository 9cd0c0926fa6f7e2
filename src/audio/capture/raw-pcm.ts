import { InputError } from '../../errors.js';
import { decodePcm, type PcmEncoding } from '../pcm.js';
import type { AudioBlock, AudioFormat } from '../sound.js';

export interface RawFormat extends AudioFormat {
  encoding: PcmEncoding;
}

const KINDS = { s: 'signed', u: 'unsigned', f: 'float' } as const;

/** Takes ffmpeg's names, such as `s16le`, and ALSA's, such as `S16_LE`, `S24_LE` and `S24_3LE`. */
export function parsePcmFormat(name: string): PcmEncoding {
  const plain = name
    .trim()
    .toLowerCase()
    .replace(/^pcm_/, '')
    .replace(/^float_/, 'f32_')
    .replace(/^float/, 'f');
  // ALSA's S24_LE is padded to four bytes, unlike ffmpeg's s24le.
  if (/^[su]24_[lb]e$/.test(plain)) return { ...parsePcmFormat(plain.replace('24', '32')), padded: true };
  const packed = plain.replace(/24_3/, '24').replace('_', '');
  if (!/^([su]8|([su](16|24|32)|f(32|64))[lb]e)$/.test(packed)) {
    throw new InputError(
      `"${name}" is not a sample format. Use s8 or u8, or one of s16, u16, s24, u24, s32, u32, f32 and f64 followed by le or be, as in s16le, or ALSA's name, as in S24_LE.`,
    );
  }
  return {
    kind: KINDS[packed[0] as keyof typeof KINDS],
    bytes: Number.parseInt(packed.slice(1), 10) / 8,
    bigEndian: packed.endsWith('be'),
  };
}

/** Cuts a byte stream, however it arrives, into blocks of one length. */
export class PcmSplitter {
  readonly frameBytes: number;
  /** In Hz. It may be put right between two pushes. */
  rate: number;
  readonly #format: RawFormat;
  readonly #seconds: number;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(format: RawFormat, seconds: number) {
    this.#format = format;
    this.frameBytes = format.channels * format.encoding.bytes;
    this.rate = format.rate;
    this.#seconds = seconds;
  }

  push(bytes: Uint8Array): AudioBlock[] {
    const blocks: AudioBlock[] = [];
    this.#rest = Buffer.concat([this.#rest, bytes]);
    const blockBytes = Math.max(1, Math.round(this.#seconds * this.rate)) * this.frameBytes;
    while (this.#rest.length >= blockBytes) blocks.push(this.#take(blockBytes));
    return blocks;
  }

  /** The whole frames that are left. */
  flush(): AudioBlock[] {
    const bytes = this.#rest.length - (this.#rest.length % this.frameBytes);
    return bytes > 0 ? [this.#take(bytes)] : [];
  }

  #take(bytes: number): AudioBlock {
    const { channels, encoding } = this.#format;
    const samples = decodePcm(this.#rest.subarray(0, bytes), encoding);
    this.#rest = this.#rest.subarray(bytes);
    return { samples, rate: this.rate, channels };
  }
}
