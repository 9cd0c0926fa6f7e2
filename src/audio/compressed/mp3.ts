import { MPEGDecoder } from 'mpg123-decoder';
import { type ContainerOpener, unsupportedFile } from '../container.js';
import { decodeWith } from './decoder.js';
import { findMpegFrame } from './mpeg-frames.js';

const SEARCH_BYTES = 16_384;

export const openMp3: ContainerOpener = async (reader) => {
  const first = findMpegFrame(await reader.peek(SEARCH_BYTES));
  if (!first) throw unsupportedFile(reader.path, 'not audio in a known format');
  const offset = reader.position + first.at;
  const format = { rate: first.rate, channels: first.channels };
  return {
    ...format,
    countFrames: async () => undefined,
    seek: () => ({ offset, frame: 0 }),
    decode: (body) => decodeWith(new MPEGDecoder(), body, format),
  };
};
