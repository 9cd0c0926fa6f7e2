import { damagedFile } from '../container.js';
import { inWavOrder } from './decoded.js';
import type { PacketCodec } from './packets.js';

type Pages = Parameters<import('@wasm-audio-decoders/ogg-vorbis').OggVorbisDecoder['decodeOggPages']>[0];

/** `headers` are the identification, the comments and the code books. */
export function vorbisCodec([identification, , vorbisSetup]: Buffer[], path: string): PacketCodec {
  if (!vorbisSetup || identification.length < 30) throw damagedFile(path, 'its Vorbis header is cut short');
  const blockSizes = identification[28];
  return {
    rate: identification.readUInt32LE(12),
    channels: identification[11],
    delay: 0,
    framesIn: () => [2 ** (blockSizes & 15) / 2, 2 ** (blockSizes >> 4) / 2],
    async createDecoder() {
      const decoder = new (await import('@wasm-audio-decoders/ogg-vorbis')).OggVorbisDecoder();
      await decoder.ready;
      return {
        async decode(packets) {
          // The decoder takes its headers from the first page that it is given, and ignores them after.
          const codecFrames = packets.map((data) => ({ data, header: { vorbisSetup } }));
          const decoded = await decoder.decodeOggPages([
            { data: identification, codecFrames },
          ] as unknown as Pages);
          return { ...decoded, channelData: inWavOrder(decoded.channelData) };
        },
        free: () => decoder.free(),
      };
    },
  };
}
