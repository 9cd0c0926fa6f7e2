import { blockContainer } from '../block-codec.js';
import type { ContainerOpener } from '../container.js';
import { checkFormat } from '../sound.js';
import { wavCodec } from './codecs.js';
import { readWavHeader } from './header.js';

export const openWav: ContainerOpener = async (reader, size) => {
  const { format, ...data } = await readWavHeader(reader, size);
  checkFormat(format, reader.path);
  return blockContainer(format, wavCodec(reader.path, format), data);
};
