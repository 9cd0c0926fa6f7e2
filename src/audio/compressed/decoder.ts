import { RsbError } from '../../errors.js';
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
  /** Decodes the last bytes, and whatever was held back. */
  decodeFile?(bytes: Uint8Array): Promise<Decoded>;
  reset(): Promise<void>;
  free(): void;
}

/** Small, because a few kilobytes of compressed silence hold minutes of samples. */
const FEED_BYTES = 2048;
const ID3V1_BYTES = 128;

/** The rest of a file in small pieces, less an ID3v1 tag at its end, which would spoil the last frame. */
export async function* piecesOf(reader: ByteReader): AsyncGenerator<Uint8Array> {
  while ((await reader.peek(FEED_BYTES + ID3V1_BYTES)).length === FEED_BYTES + ID3V1_BYTES) {
    yield await reader.read(FEED_BYTES);
  }
  const rest = await reader.read(FEED_BYTES + ID3V1_BYTES);
  const isTagged = rest.subarray(-ID3V1_BYTES).toString('latin1', 0, 3) === 'TAG';
  yield isTagged ? rest.subarray(0, -ID3V1_BYTES) : rest;
}

function interleave({ channelData, samplesDecoded }: Decoded, channels: number): Float32Array {
  const samples = new Float32Array(samplesDecoded * channels);
  for (let channel = 0; channel < channels; channel++) {
    const source = channelData[Math.min(channel, channelData.length - 1)];
    for (let i = 0; i < samplesDecoded; i++) samples[i * channels + channel] = usableSample(source[i]);
  }
  return samples;
}

async function* outputOf(decoder: Decoder, pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Decoded> {
  let last: Uint8Array | undefined;
  for await (const piece of pieces) {
    if (last) yield decoder.decode(last);
    last = piece;
  }
  // Finishing ends with a reset, which would set up 16 MB of WebAssembly memory only to have it freed.
  decoder.reset = async () => {};
  if (last) yield decoder.decodeFile?.(last) ?? decoder.decode(last);
}

/** Runs pieces of the file at `path` through a decoder, and frees it. */
export async function* decodeWith(
  decoder: Decoder,
  pieces: AsyncIterable<Uint8Array>,
  { path, rate, channels }: AudioFormat & { path: string },
): AsyncGenerator<Float32Array> {
  await decoder.ready;
  try {
    for await (const decoded of outputOf(decoder, pieces)) {
      if (decoded.samplesDecoded <= 0) continue;
      if (decoded.sampleRate !== rate)
        throw unsupportedFile(path, `a mix of ${rate} Hz and ${decoded.sampleRate} Hz`);
      yield interleave(decoded, channels);
    }
  } catch (error) {
    throw error instanceof RsbError ? error : damagedFile(path, 'its audio cannot be decoded', error);
  } finally {
    decoder.free();
  }
}
