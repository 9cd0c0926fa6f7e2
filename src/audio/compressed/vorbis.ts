import { OggVorbisDecoder } from '@wasm-audio-decoders/ogg-vorbis';
import { type ContainerOpener, unsupportedFile } from '../container.js';
import { decodeWith } from './decoder.js';

export const openVorbis: ContainerOpener = async (reader) => {
  const offset = reader.position;
  const head = await reader.peek(58);
  if (head.length < 58 || head.toString('latin1', 28, 35) !== '\x01vorbis') {
    throw unsupportedFile(reader.path, 'an Ogg file that does not hold Vorbis audio');
  }
  const format = { rate: head.readUInt32LE(40), channels: head[39] };
  return {
    ...format,
    countFrames: async () => undefined,
    seek: () => ({ offset, frame: 0 }),
    decode: (body) => decodeWith(new OggVorbisDecoder(), body, format),
  };
};
