import { adpcmCodec, type BlockCodec, frameCodec, g711Codec, isPcmWidth, pcmCodec } from '../block-codec.js';
import { damagedFile, OtherFormatError } from '../container.js';
import type { PcmEncoding } from '../pcm.js';
import type { WavFormat } from './header.js';
import { decodeImaBlock, imaBlockFrames } from './ima-adpcm.js';
import { decodeMsBlock, msBlockFrames, msCoefficients } from './ms-adpcm.js';
import { wordDecoder } from './words.js';

export const WAV_TAGS = { pcm: 1, msAdpcm: 2, float: 3, aLaw: 6, muLaw: 7, imaAdpcm: 0x11 } as const;

function linearCodec(path: string, { tag, bits, blockAlign, channels, bigEndian }: WavFormat): BlockCodec {
  // Samples sit at the top of their container, which may be wider than they are.
  const needed = Math.ceil(bits / 8);
  const stated = blockAlign / channels;
  const bytes = Number.isInteger(stated) && stated > needed && needed > 2 ? stated : needed;
  const isFloat = tag === WAV_TAGS.float;
  const integerKind = bytes === 1 ? 'unsigned' : 'signed';
  const encoding: PcmEncoding = { kind: isFloat ? 'float' : integerKind, bytes, bigEndian };
  if (!isPcmWidth(encoding)) {
    throw new OtherFormatError(path, `a WAV file of ${8 * bytes}-bit ${isFloat ? 'floats' : 'integers'}`);
  }
  if (isFloat || bytes < 4 || bigEndian) return pcmCodec(encoding, channels);
  return frameCodec(4 * channels, wordDecoder(bits, channels));
}

function wavAdpcmCodec(path: string, { tag, bits, blockAlign, channels, extension }: WavFormat): BlockCodec {
  const isIma = tag === WAV_TAGS.imaAdpcm;
  if (bits !== 4 || (!isIma && channels > 2)) {
    throw new OtherFormatError(path, `a WAV file of ${bits}-bit ADPCM in ${channels} channel(s)`);
  }
  const blockFrames = (bytes: number): number => (isIma ? imaBlockFrames : msBlockFrames)(bytes, channels);
  if (blockFrames(blockAlign) === 0)
    throw damagedFile(path, `its ADPCM blocks have only ${blockAlign} bytes`);
  if (isIma) return adpcmCodec(blockAlign, blockFrames, (block) => decodeImaBlock(block, channels));
  const coefficients = msCoefficients(extension);
  return adpcmCodec(blockAlign, blockFrames, (block) => decodeMsBlock(block, channels, coefficients));
}

export function wavCodec(path: string, format: WavFormat): BlockCodec {
  switch (format.tag) {
    case WAV_TAGS.pcm:
    case WAV_TAGS.float:
      return linearCodec(path, format);
    case WAV_TAGS.aLaw:
      return g711Codec('alaw', format.channels);
    case WAV_TAGS.muLaw:
      return g711Codec('ulaw', format.channels);
    case WAV_TAGS.imaAdpcm:
    case WAV_TAGS.msAdpcm:
      return wavAdpcmCodec(path, format);
    default:
      throw new OtherFormatError(path, `a WAV file in the encoding 0x${format.tag.toString(16)}`);
  }
}
