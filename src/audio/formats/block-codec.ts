// What WAV, AIFF and CAF share: samples in units of one size, which can be entered anywhere.

import { decodePcm, type PcmEncoding } from '../pcm.js';
import { type AudioFormat, joinSamples } from '../sound.js';
import type { Container } from './container.js';
import { goesOn, type SampleData } from './stated-length.js';

/** Turns bytes into samples, in units that decode on their own: frames, or ADPCM blocks. */
export interface BlockCodec {
  unitBytes: number;
  framesIn(bytes: number): number;
  decode(data: Buffer): Float32Array;
}

export function frameCodec(frameBytes: number, decode: (data: Buffer) => Float32Array): BlockCodec {
  return {
    unitBytes: frameBytes,
    framesIn: (bytes) => Math.floor(bytes / frameBytes),
    decode: (data) => decode(data.subarray(0, data.length - (data.length % frameBytes))),
  };
}

export const pcmCodec = (encoding: PcmEncoding, channels: number): BlockCodec =>
  frameCodec(encoding.bytes * channels, (data) => decodePcm(data, encoding));

export const isPcmWidth = ({ kind, bytes }: PcmEncoding): boolean =>
  (kind === 'float' ? [4, 8] : [1, 2, 3, 4]).includes(bytes);

/** Both functions also get the last block, which may be short. */
export function adpcmCodec(
  blockBytes: number,
  blockFrames: (bytes: number) => number,
  decodeBlock: (block: Buffer) => Float32Array,
): BlockCodec {
  return {
    unitBytes: blockBytes,
    framesIn: (bytes) =>
      Math.floor(bytes / blockBytes) * blockFrames(blockBytes) + blockFrames(bytes % blockBytes),
    decode: (data) =>
      joinSamples(
        Array.from({ length: Math.ceil(data.length / blockBytes) }, (_, block) =>
          decodeBlock(data.subarray(block * blockBytes, (block + 1) * blockBytes)),
        ),
      ),
  };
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

export function g711Codec(law: 'alaw' | 'ulaw', channels: number): BlockCodec {
  const expand = law === 'alaw' ? expandALaw : expandMuLaw;
  const table = Float32Array.from({ length: 256 }, (_, byte) => expand(byte) / 32768);
  return frameCodec(channels, (data) => new Float32Array(data).map((byte) => table[byte]));
}

export function blockContainer(
  { rate, channels }: AudioFormat,
  codec: BlockCodec,
  { dataOffset, dataBytes, mayGoOn }: SampleData,
): Container {
  const unitFrames = codec.framesIn(codec.unitBytes);
  return {
    rate,
    channels,
    countFrames: async () => codec.framesIn(dataBytes),
    seek(frame) {
      const units = Math.floor(Math.min(frame / unitFrames, dataBytes / codec.unitBytes));
      return { offset: dataOffset + units * codec.unitBytes, frame: units * unitFrames };
    },
    async *decode(reader) {
      for (let dataEnd = dataOffset + dataBytes; ; ) {
        const left = dataEnd - reader.position;
        if (mayGoOn && left < codec.unitBytes && (await goesOn(reader, left))) dataEnd = Infinity;
        if (reader.position >= dataEnd) return;
        const data = await reader.readAvailable(codec.unitBytes, dataEnd - reader.position);
        if (data.length === 0) return;
        yield codec.decode(data);
      }
    },
  };
}
