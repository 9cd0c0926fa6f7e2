import { decodePcm, type PcmEncoding } from '../../pcm.js';
import { checkFormat } from '../../sound.js';
import {
  adpcmCodec,
  type BlockCodec,
  blockContainer,
  frameCodec,
  g711Codec,
  isPcmWidth,
  pcmCodec,
} from '../block-codec.js';
import { type ContainerOpener, damagedFile, OtherFormatError } from '../container.js';
import { readWavHeader, WAV_TAGS, type WavFormat } from './header.js';
import { decodeImaBlock, imaBlockFrames } from './ima-adpcm.js';
import { decodeMsBlock, msBlockFrames, msCoefficients } from './ms-adpcm.js';

/**
 * WAV puts 24-bit samples in the upper three of four bytes, but `arecord -f S24_LE` fills the lower
 * three, under a header that says 24 or 32 bits. Only the samples tell which it is.
 */
type Place = 'upper' | 'lower' | undefined;

/** The spare byte is zero or repeats the sign, and in a proper file it is the lowest. */
function placeOf24Bits(data: Buffer): Place {
  let lowest = 0;
  for (let at = 0; at < data.length; at += 4) {
    const top = data[at + 3];
    if (top !== 0 && (top !== 0xff || data[at + 2] < 0x80)) return 'upper';
    lowest |= data[at];
  }
  return lowest === 0 ? undefined : 'lower';
}

/** Read as 32 bits, zero-padded samples are never negative, and leap wherever they cross zero. */
function placeOf32Bits(data: Buffer, channels: number): Place {
  let [asStated, asLower] = [0, 0];
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] !== 0) return 'upper';
    if (at < 4 * channels) continue;
    const [word, previous] = [data.readInt32LE(at), data.readInt32LE(at - 4 * channels)];
    asStated += Math.abs(word - previous);
    asLower += Math.abs(((word << 8) >> 8) - ((previous << 8) >> 8));
  }
  return asLower < asStated ? 'lower' : undefined;
}

/** Decodes little-endian integers in four bytes. One word that needs its top byte settles it for good. */
function wordDecoder(bits: number, channels: number): (data: Buffer) => Float32Array {
  let place: Place;
  return (data) => {
    if (place !== 'upper')
      place = (bits <= 24 ? placeOf24Bits(data) : placeOf32Bits(data, channels)) ?? place;
    return decodePcm(data, { kind: 'signed', bytes: 4, bigEndian: false, padded: place === 'lower' });
  };
}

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

function wavCodec(path: string, format: WavFormat): BlockCodec {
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

export const openWav: ContainerOpener = async (reader, size) => {
  const { format, ...data } = await readWavHeader(reader, size);
  checkFormat(format, reader.path);
  return blockContainer(format, wavCodec(reader.path, format), data);
};
