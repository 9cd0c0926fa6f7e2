import { damagedFile, unsupportedFile } from '../container.js';
import { decodePcm, type PcmEncoding } from '../pcm.js';
import { joinSamples } from '../sound.js';
import type { WavFormat } from './header.js';
import { decodeImaBlock, imaBlockFrames } from './ima-adpcm.js';

/** Turns the data chunk into samples, in units that decode on their own: frames, or ADPCM blocks. */
export interface WavCodec {
  unitBytes: number;
  framesIn(bytes: number): number;
  decode(data: Buffer): Float32Array;
}

export const WAV_TAGS = { pcm: 1, float: 3, aLaw: 6, muLaw: 7, imaAdpcm: 0x11 } as const;

function frameCodec(frameBytes: number, decode: (data: Buffer) => Float32Array): WavCodec {
  return {
    unitBytes: frameBytes,
    framesIn: (bytes) => Math.floor(bytes / frameBytes),
    decode: (data) => decode(data.subarray(0, data.length - (data.length % frameBytes))),
  };
}

function pcmCodec(path: string, { tag, bits, blockAlign, channels, bigEndian }: WavFormat): WavCodec {
  // Samples sit at the top of their container, which may be wider than they are.
  const needed = Math.ceil(bits / 8);
  const stated = blockAlign / channels;
  const bytes = Number.isInteger(stated) && stated > needed && needed > 2 ? stated : needed;
  const isFloat = tag === WAV_TAGS.float;
  if (!(isFloat ? [4, 8] : [1, 2, 3, 4]).includes(bytes)) {
    throw unsupportedFile(path, `a WAV file of ${8 * bytes}-bit ${isFloat ? 'floats' : 'integers'}`);
  }
  const integerKind = bytes === 1 ? 'unsigned' : 'signed';
  const encoding: PcmEncoding = { kind: isFloat ? 'float' : integerKind, bytes, bigEndian };
  return frameCodec(bytes * channels, (data) => decodePcm(data, encoding));
}

// The two laws of ITU-T G.711, from a byte to a 16-bit value.
function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const exponent = (code >> 4) & 7;
  const mantissa = ((code & 15) << 4) + 8;
  const magnitude = exponent === 0 ? mantissa : (mantissa + 256) << (exponent - 1);
  return code & 0x80 ? magnitude : -magnitude;
}

function expandMuLaw(byte: number): number {
  const code = ~byte;
  const magnitude = ((((code & 15) << 3) + 132) << ((code >> 4) & 7)) - 132;
  return code & 0x80 ? 0 - magnitude : magnitude;
}

function companded(expand: (byte: number) => number, channels: number): WavCodec {
  const table = Float32Array.from({ length: 256 }, (_, byte) => expand(byte) / 32768);
  return frameCodec(channels, (data) => new Float32Array(data).map((byte) => table[byte]));
}

function imaCodec(path: string, { bits, blockAlign, channels }: WavFormat): WavCodec {
  if (bits !== 4) throw unsupportedFile(path, `a WAV file of ${bits}-bit ADPCM`);
  const blockFrames = imaBlockFrames(blockAlign, channels);
  if (blockFrames === 0) throw damagedFile(path, `its ADPCM blocks have only ${blockAlign} bytes`);
  return {
    unitBytes: blockAlign,
    framesIn: (bytes) =>
      Math.floor(bytes / blockAlign) * blockFrames + imaBlockFrames(bytes % blockAlign, channels),
    decode: (data) =>
      joinSamples(
        Array.from({ length: Math.ceil(data.length / blockAlign) }, (_, block) =>
          decodeImaBlock(data.subarray(block * blockAlign, (block + 1) * blockAlign), channels),
        ),
      ),
  };
}

export function wavCodec(path: string, format: WavFormat): WavCodec {
  switch (format.tag) {
    case WAV_TAGS.pcm:
    case WAV_TAGS.float:
      return pcmCodec(path, format);
    case WAV_TAGS.aLaw:
      return companded(expandALaw, format.channels);
    case WAV_TAGS.muLaw:
      return companded(expandMuLaw, format.channels);
    case WAV_TAGS.imaAdpcm:
      return imaCodec(path, format);
    default:
      throw unsupportedFile(path, `a WAV file in the unsupported encoding 0x${format.tag.toString(16)}`);
  }
}
