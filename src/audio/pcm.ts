import { dataViewOf } from '../bytes.js';
import type { ScratchBuffer } from './scratch-buffer.js';
import { usableSample } from './sound.js';

/** How one sample is stored: an integer of 1 to 4 bytes, or a float of 4 or 8. */
export interface PcmEncoding {
  kind: 'signed' | 'unsigned' | 'float';
  bytes: number;
  bigEndian: boolean;
  /** Only the lower three of four bytes count, as in ALSA's S24_LE. It can be decoded, but not encoded. */
  padded?: boolean;
}

function decodeFloats(view: DataView, { bytes, bigEndian }: PcmEncoding, samples: Float32Array): void {
  for (let i = 0; i < samples.length; i++) {
    const value = bytes === 4 ? view.getFloat32(4 * i, !bigEndian) : view.getFloat64(8 * i, !bigEndian);
    samples[i] = usableSample(value);
  }
}

/** Nearly all live audio is in this encoding. Two samples at a time take half as long. */
function decodeSigned16(view: DataView, samples: Float32Array): void {
  const last = samples.length - 1;
  for (let i = 0; i < last; i += 2) {
    const pair = view.getInt32(2 * i, true);
    samples[i] = (pair << 16) * 2 ** -31;
    samples[i + 1] = (pair >> 16) * 2 ** -15;
  }
  if (last >= 0) samples[last] = view.getInt16(2 * last, true) * 2 ** -15;
}

/** Each integer is moved to the top of 32 bits, where one scale and one sign bit serve every width. */
function decodeIntegers(view: DataView, encoding: PcmEncoding, samples: Float32Array): void {
  const { bytes, bigEndian } = encoding;
  const little = !bigEndian;
  const signFlip = encoding.kind === 'unsigned' ? 1 << 31 : 0;
  const scale = 2 ** -31;
  const count = samples.length;
  if (bytes === 1) {
    for (let i = 0; i < count; i++) samples[i] = ((view.getUint8(i) << 24) ^ signFlip) * scale;
  } else if (bytes === 2 && little && signFlip === 0) {
    decodeSigned16(view, samples);
  } else if (bytes === 2) {
    for (let i = 0; i < count; i++) samples[i] = ((view.getUint16(2 * i, little) << 16) ^ signFlip) * scale;
  } else if (bytes === 3) {
    const [upper, lowest] = little ? [1, 0] : [0, 2];
    for (let i = 0; i < count; i++) {
      const value = (view.getUint16(3 * i + upper, little) << 16) | (view.getUint8(3 * i + lowest) << 8);
      samples[i] = (value ^ signFlip) * scale;
    }
  } else {
    const shift = encoding.padded ? 8 : 0;
    for (let i = 0; i < count; i++) samples[i] = ((view.getInt32(4 * i, little) << shift) ^ signFlip) * scale;
  }
}

/** Decodes every whole sample in `data`. The most negative integer becomes −1. */
export function decodePcm(data: Uint8Array, encoding: PcmEncoding, scratch?: ScratchBuffer): Float32Array {
  const count = Math.floor(data.length / encoding.bytes);
  const samples = scratch?.take(count) ?? new Float32Array(count);
  (encoding.kind === 'float' ? decodeFloats : decodeIntegers)(dataViewOf(data), encoding, samples);
  return samples;
}

function encodeFloats(samples: Float32Array, { bytes, bigEndian }: PcmEncoding, data: Uint8Array): void {
  const view = dataViewOf(data);
  for (let i = 0; i < samples.length; i++) {
    if (bytes === 4) view.setFloat32(4 * i, usableSample(samples[i]), !bigEndian);
    else view.setFloat64(8 * i, usableSample(samples[i]), !bigEndian);
  }
}

function encodeIntegers(samples: Float32Array, encoding: PcmEncoding, data: Uint8Array): void {
  const { bytes, bigEndian } = encoding;
  const fullScale = 2 ** (8 * bytes - 1);
  const offset = encoding.kind === 'unsigned' ? fullScale : 0;
  const [lowest, step] = bigEndian ? [bytes - 1, -1] : [0, 1];
  for (let i = 0; i < samples.length; i++) {
    const rounded = Math.floor(usableSample(samples[i]) * fullScale + 0.5);
    const value = Math.max(-fullScale, Math.min(fullScale - 1, rounded)) + offset;
    for (let byte = 0; byte < bytes; byte++) data[i * bytes + lowest + byte * step] = value >> (8 * byte);
  }
}

/** Integers are rounded and clipped without dither, so up to 24 bits this undoes `decodePcm` exactly. */
export function encodePcm(samples: Float32Array, encoding: PcmEncoding): Uint8Array {
  const data = new Uint8Array(samples.length * encoding.bytes);
  (encoding.kind === 'float' ? encodeFloats : encodeIntegers)(samples, encoding, data);
  return data;
}
