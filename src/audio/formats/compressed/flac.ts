import { InputError } from '../../../errors.js';
import { damagedFile, OtherFormatError } from '../container.js';
import { blockSizeOf, selfContained } from './flac-frames.js';
import type { PacketCodec } from './packets.js';

/** The signature and the block that describes the stream. */
export const FLAC_HEAD_BYTES = 42;

/** The depths that the decoder scales rightly, and how a frame names them. */
const DEPTH_CODES: Record<number, number | undefined> = { 8: 1, 16: 4, 24: 6, 32: 7 };
/** The most that the decoder takes at once. */
const MAX_FRAME_BYTES = 65_535 * 8;

/** The decoder divides by the largest integer. Dividing by one more gives the same samples as WAV. */
function rescale(samples: Float32Array, bits: number): void {
  const fullScale = 2 ** (bits - 1);
  for (let i = 0; i < samples.length; i++)
    samples[i] = Math.floor(samples[i] * (fullScale - 1) + 0.5) / fullScale;
}

export function flacCodec([head]: Buffer[], path: string): PacketCodec {
  if (head.length < FLAC_HEAD_BYTES) throw damagedFile(path, 'its FLAC header is cut short');
  const channels = ((head[20] >> 1) & 7) + 1;
  const bits = ((head.readUInt16BE(20) >> 4) & 31) + 1;
  const depthCode = DEPTH_CODES[bits];
  if (!depthCode) throw new OtherFormatError(path, `a FLAC file of ${bits}-bit samples`);
  const largestFrame = head.readUIntBE(15, 3) || (head.readUInt16BE(10) * channels * bits) / 8;
  if (largestFrame > MAX_FRAME_BYTES) {
    throw new InputError(
      `${path} has FLAC blocks of over 512 KiB. Encode it again with the usual block size.`,
    );
  }
  return {
    rate: head.readUIntBE(18, 3) >> 4,
    channels,
    delay: 0,
    framesIn: (packet) => [blockSizeOf(packet), blockSizeOf(packet)],
    async createDecoder() {
      const decoder = new (await import('@wasm-audio-decoders/flac')).FLACDecoder();
      await decoder.ready;
      return {
        async decode(packets) {
          const decoded = await decoder.decodeFrames(packets.map((frame) => selfContained(frame, depthCode)));
          if (decoded.errors.length > 0) throw new Error(decoded.errors[0].message);
          for (const samples of decoded.channelData) rescale(samples, bits);
          return decoded;
        },
        free: () => decoder.free(),
      };
    },
  };
}
