import { adpcmCodec, type BlockCodec, g711Codec, isPcmWidth, pcmCodec } from '../block-codec.js';
import { OtherFormatError } from '../container.js';
import type { PcmEncoding } from '../pcm.js';
import { ImaState } from '../wav/ima-adpcm.js';

const IMA_FRAMES = 64;
const IMA_BYTES = 34;

/** Each channel in turn has two bytes of state and 64 codes. */
function decodeIma4(block: Buffer, channels: number): Float32Array {
  if (block.length < IMA_BYTES * channels) return new Float32Array();
  const samples = new Float32Array(IMA_FRAMES * channels);
  for (let channel = 0; channel < channels; channel++) {
    const head = block.readInt16BE(IMA_BYTES * channel);
    const state = new ImaState(head & ~127, head & 127);
    for (let n = 0; n < IMA_FRAMES; n++) {
      const byte = block[IMA_BYTES * channel + 2 + (n >> 1)];
      samples[n * channels + channel] = state.next(n & 1 ? byte >> 4 : byte & 15);
    }
  }
  return samples;
}

/** The codec that AIFF and CAF name by the same four letters, or that of the `pcm` encoding if there is one. */
export function appleCodec(
  { path, format }: { path: string; format: string },
  name: string,
  channels: number,
  pcm?: PcmEncoding,
): BlockCodec {
  if (pcm && isPcmWidth(pcm)) return pcmCodec(pcm, channels);
  if (name === 'alaw' || name === 'ulaw') return g711Codec(name, channels);
  if (name !== 'ima4') throw new OtherFormatError(path, `${format} in the encoding "${name.trim()}"`);
  const blockBytes = IMA_BYTES * channels;
  const blockFrames = (bytes: number): number => (bytes < blockBytes ? 0 : IMA_FRAMES);
  return adpcmCodec(blockBytes, blockFrames, (block) => decodeIma4(block, channels));
}
