import { messageOf, RsbError } from '../../errors.js';
import type { ByteReader } from '../byte-reader.js';
import { damagedFile, unsupportedFile } from '../container.js';
import { type AudioFormat, usableSample } from '../sound.js';

interface Decoded {
  channelData: Float32Array[];
  samplesDecoded: number;
  sampleRate: number;
}

/** What the WebAssembly decoders have in common. */
export interface Decoder {
  ready: Promise<void>;
  decode(bytes: Uint8Array): Decoded | Promise<Decoded>;
  flush?(): Promise<Decoded>;
  free(): void;
}

/** Small, because a few kilobytes of compressed silence hold minutes of samples. */
const FEED_BYTES = 8192;

function interleave({ channelData, samplesDecoded }: Decoded, channels: number): Float32Array {
  const samples = new Float32Array(samplesDecoded * channels);
  for (let channel = 0; channel < channels; channel++) {
    const source = channelData[Math.min(channel, channelData.length - 1)];
    for (let i = 0; i < samplesDecoded; i++) samples[i * channels + channel] = usableSample(source[i]);
  }
  return samples;
}

/** Runs the rest of a file through a decoder, and frees it. */
export async function* decodeWith(
  decoder: Decoder,
  reader: ByteReader,
  { rate, channels }: AudioFormat,
): AsyncGenerator<Float32Array> {
  await decoder.ready;
  try {
    for (let ended = false; !ended; ) {
      const bytes = await reader.read(FEED_BYTES);
      ended = bytes.length === 0;
      const decoded = await (ended ? decoder.flush?.() : decoder.decode(bytes));
      if (!decoded || decoded.samplesDecoded <= 0) continue;
      if (decoded.sampleRate !== rate) {
        throw unsupportedFile(reader.path, `a mix of ${rate} Hz and ${decoded.sampleRate} Hz`);
      }
      yield interleave(decoded, channels);
    }
  } catch (error) {
    throw error instanceof RsbError ? error : damagedFile(reader.path, messageOf(error), error);
  } finally {
    decoder.free();
  }
}
