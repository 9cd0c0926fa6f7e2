import { type BlockCodec, blockContainer } from '../block-codec.js';
import { type ContainerOpener, damagedFile } from '../container.js';
import type { PcmEncoding } from '../pcm.js';
import { type AudioFormat, checkFormat } from '../sound.js';
import { type SampleData, samplesAt } from '../stated-length.js';
import { appleCodec } from './codecs.js';

/** How each uncompressed kind of AIFF-C differs from big-endian integers of the stated width. */
const PCM_KINDS = new Map<string, Partial<PcmEncoding>>([
  ['none', {}],
  ['twos', {}],
  ['in24', { bytes: 3 }],
  ['in32', { bytes: 4 }],
  ['sowt', { bigEndian: false }],
  ['raw ', { kind: 'unsigned' }],
  ['fl32', { kind: 'float', bytes: 4 }],
  ['fl64', { kind: 'float', bytes: 8 }],
]);

function parseCommon(path: string, body: Buffer, isAifc: boolean): AudioFormat & { codec: BlockCodec } {
  if (body.length < 18) throw damagedFile(path, 'its format chunk is cut short');
  // The rate is an 80-bit float, and old Macintosh rates are not whole numbers.
  const rate = Math.round(body.readUInt32BE(10) * 2 ** (body.readUInt16BE(8) - 16_383 - 31));
  const format = { rate, channels: body.readUInt16BE(0) };
  checkFormat(format, path);
  const name = (isAifc && body.toString('latin1', 18, 22).toLowerCase()) || 'none';
  const kind = PCM_KINDS.get(name);
  const bytes = Math.ceil(body.readUInt16BE(6) / 8);
  const pcm = kind && ({ kind: 'signed', bytes, bigEndian: true, ...kind } satisfies PcmEncoding);
  return { ...format, codec: appleCodec({ path, format: 'an AIFF file' }, name, format.channels, pcm) };
}

export const openAiff: ContainerOpener = async (reader, fileBytes) => {
  const isAifc = (await reader.read(12)).toString('latin1', 8) === 'AIFC';
  let format: ReturnType<typeof parseCommon> | undefined;
  let data: SampleData | undefined;
  for (;;) {
    const head = await reader.read(8);
    if (head.length < 8) throw damagedFile(reader.path, `it has no ${format ? 'sound' : 'format'} chunk`);
    const [name, size] = [head.toString('latin1', 0, 4), head.readUInt32BE(4)];
    const body = await reader.peek(Math.min(name === 'SSND' ? 8 : size, 22));
    if (name === 'COMM') format = parseCommon(reader.path, body, isAifc);
    if (name === 'SSND' && body.length === 8) {
      const dataOffset = reader.position + 8 + body.readUInt32BE(0);
      data = await samplesAt(
        reader.path,
        dataOffset,
        Math.max(0, reader.position + size - dataOffset),
        fileBytes,
      );
    }
    if (format && data) return blockContainer(format, format.codec, data);
    await reader.skip(size + (size % 2));
  }
};
