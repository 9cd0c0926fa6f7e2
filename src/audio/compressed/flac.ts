import { FLACDecoder } from '@wasm-audio-decoders/flac';
import type { ByteReader } from '../byte-reader.js';
import { type ContainerOpener, damagedFile } from '../container.js';
import { decodeWith, piecesOf } from './decoder.js';

/** Cover art can look like audio frames to the decoder, which searches for them. */
async function skipMetadata(reader: ByteReader): Promise<void> {
  await reader.skip('fLaC'.length);
  for (let isLast = false; !isLast; ) {
    const head = await reader.read(4);
    if (head.length < 4) throw damagedFile(reader.path, 'its FLAC header is cut short');
    isLast = head[0] >= 0x80;
    await reader.skip(head.readUIntBE(1, 3));
  }
}

/** The decoder divides by the largest integer. Dividing by one more gives the same samples as WAV. */
function rescale(samples: Float32Array, bits: number): Float32Array {
  const fullScale = 2 ** (bits - 1);
  for (let i = 0; i < samples.length; i++)
    samples[i] = Math.floor(samples[i] * (fullScale - 1) + 0.5) / fullScale;
  return samples;
}

export const openFlac: ContainerOpener = async (header) => {
  const { path } = header;
  const info = await header.peek(26);
  await skipMetadata(header);
  if (info.length < 26) throw damagedFile(path, 'its FLAC header is cut short');
  const offset = header.position;
  const format = { rate: info.readUIntBE(18, 3) >> 4, channels: ((info[20] >> 1) & 7) + 1 };
  const bits = ((info.readUInt16BE(20) >> 4) & 31) + 1;
  // Zero when the encoder wrote to a pipe.
  const statedFrames = info.readUIntBE(21, 5) % 2 ** 36;
  return {
    ...format,
    countFrames: async () => statedFrames || undefined,
    seek: () => ({ offset, frame: 0 }),
    async *decode(reader) {
      let frames = 0;
      for await (const samples of decodeWith(new FLACDecoder(), piecesOf(reader), { path, ...format })) {
        frames += samples.length / format.channels;
        yield rescale(samples, bits);
      }
      if (frames < statedFrames)
        throw damagedFile(path, `only ${frames} of its ${statedFrames} frames can be decoded`);
    },
  };
};
