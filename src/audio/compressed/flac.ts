import { FLACDecoder } from '@wasm-audio-decoders/flac';
import { type ContainerOpener, damagedFile } from '../container.js';
import { decodeWith } from './decoder.js';

export const openFlac: ContainerOpener = async (reader) => {
  const offset = reader.position;
  const head = await reader.peek(26);
  if (head.length < 26) throw damagedFile(reader.path, 'its FLAC header is cut short');
  const format = { rate: head.readUIntBE(18, 3) >> 4, channels: ((head[20] >> 1) & 7) + 1 };
  return {
    ...format,
    countFrames: async () => head.readUIntBE(21, 5) % 2 ** 36 || undefined,
    seek: () => ({ offset, frame: 0 }),
    decode: (body) => decodeWith(new FLACDecoder(), body, format),
  };
};
