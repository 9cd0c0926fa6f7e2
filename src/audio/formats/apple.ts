// AIFF and CAF, which name their encodings by the same four letters.

import type { PcmEncoding } from '../pcm.js';
import { type AudioFormat, checkFormat } from '../sound.js';
import {
  adpcmCodec,
  type BlockCodec,
  blockContainer,
  g711Codec,
  isPcmWidth,
  pcmCodec,
} from './block-codec.js';
import { type ContainerOpener, damagedFile, OtherFormatError } from './container.js';
import { type SampleData, samplesAt } from './stated-length.js';
import { ImaState } from './wav/ima-adpcm.js';

type Description = AudioFormat & { codec: BlockCodec };

const IMA_FRAMES = 64;
const IMA_BYTES = 34;

/** Each channel in turn has two bytes of state and 64 codes. */
function decodeIma4(block: Buffer, channels: number): Float32Array {
  if (block.length < IMA_BYTES * channels) return new Float32Array();
  const samples = new Float32Array(IMA_FRAMES * channels);
  for (let channel = 0; channel < channels; channel++) {
    const head = block.readInt16BE(IMA_BYTES * channel);
    const state = new ImaState(head & ~127, head & 127);
    for (let n = 0; n < IMA_FRAMES; n++) {
      const byte = block[IMA_BYTES * channel + 2 + (n >> 1)];
      samples[n * channels + channel] = state.next(n & 1 ? byte >> 4 : byte & 15);
    }
  }
  return samples;
}

/** The codec of that name, or that of the `pcm` encoding if there is one. */
function appleCodec(
  path: string,
  format: string,
  name: string,
  channels: number,
  pcm?: PcmEncoding,
): BlockCodec {
  if (pcm && isPcmWidth(pcm)) return pcmCodec(pcm, channels);
  if (name === 'alaw' || name === 'ulaw') return g711Codec(name, channels);
  if (name !== 'ima4') throw new OtherFormatError(path, `${format} in the encoding "${name.trim()}"`);
  const blockBytes = IMA_BYTES * channels;
  const blockFrames = (bytes: number): number => (bytes < blockBytes ? 0 : IMA_FRAMES);
  return adpcmCodec(blockBytes, blockFrames, (block) => decodeIma4(block, channels));
}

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

function parseCommon(path: string, body: Buffer, isAifc: boolean): Description {
  if (body.length < 18) throw damagedFile(path, 'its format chunk is cut short');
  // The rate is an 80-bit float, and old Macintosh rates are not whole numbers.
  const rate = Math.round(body.readUInt32BE(10) * 2 ** (body.readUInt16BE(8) - 16_383 - 31));
  const format = { rate, channels: body.readUInt16BE(0) };
  checkFormat(format, path);
  const name = (isAifc && body.toString('latin1', 18, 22).toLowerCase()) || 'none';
  const kind = PCM_KINDS.get(name);
  const bytes = Math.ceil(body.readUInt16BE(6) / 8);
  const pcm = kind && ({ kind: 'signed', bytes, bigEndian: true, ...kind } satisfies PcmEncoding);
  return { ...format, codec: appleCodec(path, 'an AIFF file', name, format.channels, pcm) };
}

export const openAiff: ContainerOpener = async (reader, fileBytes) => {
  const isAifc = (await reader.read(12)).toString('latin1', 8) === 'AIFC';
  let format: Description | undefined;
  let data: SampleData | undefined;
  for (;;) {
    const head = await reader.read(8);
    if (head.length < 8) throw damagedFile(reader.path, `it has no ${format ? 'sound' : 'format'} chunk`);
    const [name, size] = [head.toString('latin1', 0, 4), head.readUInt32BE(4)];
    const body = await reader.peek(Math.min(name === 'SSND' ? 8 : size, 22));
    if (name === 'COMM') format = parseCommon(reader.path, body, isAifc);
    if (name === 'SSND' && body.length === 8) {
      const dataOffset = reader.position + 8 + body.readUInt32BE(0);
      const stated = Math.max(0, reader.position + size - dataOffset);
      data = await samplesAt(reader.path, dataOffset, stated, fileBytes);
    }
    if (format && data) return blockContainer(format, format.codec, data);
    await reader.skip(size + (size % 2));
  }
};

const CHUNK_HEAD_BYTES = 12;
const DESCRIPTION_BYTES = 32;
const EDIT_COUNT_BYTES = 4;

function parseDescription(path: string, body: Buffer): Description {
  const format = { rate: Math.round(body.readDoubleBE(0)), channels: body.readUInt32BE(24) };
  checkFormat(format, path);
  const [name, flags] = [body.toString('latin1', 8, 12), body.readUInt32BE(12)];
  const bytes = body.readUInt32BE(16) / format.channels;
  const pcm: PcmEncoding = { kind: flags & 1 ? 'float' : 'signed', bytes, bigEndian: (flags & 2) === 0 };
  const codec = appleCodec(
    path,
    'a Core Audio file',
    name,
    format.channels,
    name === 'lpcm' ? pcm : undefined,
  );
  return { ...format, codec };
}

export const openCaf: ContainerOpener = async (reader, fileBytes) => {
  await reader.skip(8);
  let format: Description | undefined;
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
