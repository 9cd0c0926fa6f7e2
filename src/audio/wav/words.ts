// WAV puts 24-bit samples in the upper three of four bytes, but `arecord -f S24_LE` fills the lower
// three, under a header that says 24 or 32 bits. Only the samples tell which it is.
import { decodePcm } from '../pcm.js';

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
export function wordDecoder(bits: number, channels: number): (data: Buffer) => Float32Array {
  let place: Place;
  return (data) => {
    if (place !== 'upper')
      place = (bits <= 24 ? placeOf24Bits(data) : placeOf32Bits(data, channels)) ?? place;
    if (place !== 'lower') return decodePcm(data, { kind: 'signed', bytes: 4, bigEndian: false });
    const samples = new Float32Array(data.length / 4);
    for (let i = 0; i < samples.length; i++) samples[i] = (data.readInt32LE(4 * i) << 8) * 2 ** -31;
    return samples;
  };
}
