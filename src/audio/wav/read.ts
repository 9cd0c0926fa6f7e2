import type { ContainerOpener } from '../container.js';
import { checkFormat } from '../sound.js';
import { wavCodec } from './codecs.js';
import { readWavHeader } from './header.js';

export const openWav: ContainerOpener = async (headerReader, size) => {
  const { format, dataOffset, dataBytes } = await readWavHeader(headerReader, size);
  checkFormat(format, headerReader.path);
  const codec = wavCodec(headerReader.path, format);
  const unitFrames = codec.framesIn(codec.unitBytes);
  const dataEnd = dataOffset + dataBytes;
  return {
    rate: format.rate,
    channels: format.channels,
    countFrames: async () => codec.framesIn(dataBytes),
    seek(frame) {
      const units = Math.floor(Math.min(frame / unitFrames, dataBytes / codec.unitBytes));
      return { offset: dataOffset + units * codec.unitBytes, frame: units * unitFrames };
    },
    async *decode(reader) {
      while (reader.position < dataEnd) {
        const data = await reader.readAvailable(codec.unitBytes, dataEnd - reader.position);
        if (data.length === 0) return;
        yield codec.decode(data);
      }
    },
  };
};
