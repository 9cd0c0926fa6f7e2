import { type BlockCodec, blockContainer } from '../block-codec.js';
import { type ContainerOpener, damagedFile } from '../container.js';
import type { PcmEncoding } from '../pcm.js';
import { type AudioFormat, checkFormat } from '../sound.js';
import { appleCodec } from './codecs.js';

const CHUNK_HEAD_BYTES = 12;
const DESCRIPTION_BYTES = 32;
const EDIT_COUNT_BYTES = 4;

function parseDescription(path: string, body: Buffer): AudioFormat & { codec: BlockCodec } {
  const format = { rate: Math.round(body.readDoubleBE(0)), channels: body.readUInt32BE(24) };
  checkFormat(format, path);
  const [name, flags] = [body.toString('latin1', 8, 12), body.readUInt32BE(12)];
  const bytes = body.readUInt32BE(16) / format.channels;
  const pcm: PcmEncoding = { kind: flags & 1 ? 'float' : 'signed', bytes, bigEndian: (flags & 2) === 0 };
  const file = { path, format: 'a Core Audio file' };
  return { ...format, codec: appleCodec(file, name, format.channels, name === 'lpcm' ? pcm : undefined) };
}

export const openCaf: ContainerOpener = async (reader, fileBytes) => {
  await reader.skip(8);
  let format: ReturnType<typeof parseDescription> | undefined;
  for (;;) {
    const head = await reader.read(CHUNK_HEAD_BYTES);
    if (head.length < CHUNK_HEAD_BYTES) {
      throw damagedFile(reader.path, `it has no ${format ? 'data' : 'format'} chunk`);
    }
    const [name, size] = [head.toString('latin1', 0, 4), Number(head.readBigInt64BE(4))];
    if (name === 'data' && format) {
      const dataOffset = reader.position + EDIT_COUNT_BYTES;
      // The size is −1 until a recording is finished.
      const end = Math.min(size < 0 ? Infinity : reader.position + size, fileBytes);
      return blockContainer(format, format.codec, { dataOffset, dataBytes: Math.max(0, end - dataOffset) });
    }
    const body = await reader.peek(name === 'desc' ? DESCRIPTION_BYTES : 0);
    if (body.length === DESCRIPTION_BYTES) format = parseDescription(reader.path, body);
    await reader.skip(size);
  }
};
