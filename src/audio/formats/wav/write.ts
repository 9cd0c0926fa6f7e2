import type { FileHandle } from 'node:fs/promises';
import { InputError } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { encodePcm, type PcmEncoding } from '../../pcm.js';
import { type AudioBlock, type AudioFormat, checkFormat, frameCount, type Sound } from '../../sound.js';
import { WAV_TAGS } from './header.js';

type Audio = Sound | AudioBlock;

/** How `writeWav` stores samples. */
export interface WavOptions {
  /** The width of integer samples, or `'float'` for 32-bit floats. The default is 16. */
  bits?: 8 | 16 | 24 | 'float';
}

const UNKNOWN_SIZE = 0xffffffff;
const DS64_BYTES = 28;

function encodingOf(bits: WavOptions['bits']): PcmEncoding {
  if (bits === 'float') return { kind: 'float', bytes: 4, bigEndian: false };
  if (bits !== 8 && bits !== 16 && bits !== 24) {
    throw new InputError(`Cannot write a WAV file with bits set to ${bits}. Use 8, 16, 24 or "float".`);
  }
  return { kind: bits === 8 ? 'unsigned' : 'signed', bytes: bits / 8, bigEndian: false };
}

function chunkHead(name: string, size: number): Buffer {
  const head = Buffer.alloc(8, name, 'latin1');
  head.writeUInt32LE(Math.min(size, UNKNOWN_SIZE), 4);
  return head;
}

function formatChunk({ rate, channels }: AudioFormat, { kind, bytes }: PcmEncoding): Buffer {
  // Every format but integer PCM ends in the length of an extension, here zero.
  const body = Buffer.alloc(kind === 'float' ? 18 : 16);
  body.writeUInt16LE(kind === 'float' ? WAV_TAGS.float : WAV_TAGS.pcm, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(rate, 4);
  body.writeUInt32LE(rate * channels * bytes, 8);
  body.writeUInt16LE(channels * bytes, 12);
  body.writeUInt16LE(8 * bytes, 14);
  return Buffer.concat([chunkHead('fmt ', body.length), body]);
}

/** Every format but integer PCM must state its number of frames. */
function factChunk({ channels }: AudioFormat, { kind, bytes }: PcmEncoding, dataBytes: number): Buffer[] {
  if (kind !== 'float') return [];
  const body = Buffer.alloc(4);
  body.writeUInt32LE(Math.min(dataBytes / (channels * bytes), UNKNOWN_SIZE));
  return [chunkHead('fact', body.length), body];
}

/** Always of one length: a JUNK chunk holds the place of the 64-bit sizes that RF64 needs past 4 GiB. */
export function wavHeader(format: AudioFormat, encoding: PcmEncoding, dataBytes: number): Uint8Array {
  const rest = Buffer.concat([
    formatChunk(format, encoding),
    ...factChunk(format, encoding, dataBytes),
    chunkHead('data', dataBytes),
  ]);
  const riffBytes = 4 + 8 + DS64_BYTES + rest.length + 2 * Math.ceil(dataBytes / 2);
  const isLong = riffBytes >= UNKNOWN_SIZE && dataBytes < Infinity;
  const longSizes = Buffer.alloc(DS64_BYTES);
  if (isLong) {
    longSizes.writeBigUInt64LE(BigInt(riffBytes), 0);
    longSizes.writeBigUInt64LE(BigInt(dataBytes), 8);
    longSizes.writeBigUInt64LE(BigInt(dataBytes / (format.channels * encoding.bytes)), 16);
  }
  return Buffer.concat([
    chunkHead(isLong ? 'RF64' : 'RIFF', riffBytes),
    Buffer.from('WAVE'),
    chunkHead(isLong ? 'ds64' : 'JUNK', DS64_BYTES),
    longSizes,
    rest,
  ]);
}

function checkUnchanged(path: string, first: AudioFormat, next: AudioFormat): void {
  if (first.rate === next.rate && first.channels === next.channels) return;
  throw new InputError(
    `Cannot write ${path}: the audio changes from ${first.channels} channel(s) at ${first.rate} Hz to ` +
      `${next.channels} at ${next.rate} Hz. Write each part to a file of its own.`,
  );
}

async function writeBlocks(
  path: string,
  file: FileHandle,
  blocks: Iterable<Audio> | AsyncIterable<Audio>,
  encoding: PcmEncoding,
): Promise<number> {
  let format: AudioFormat | undefined;
  let frames = 0;
  for await (const audio of blocks) {
    const block = { channels: 1, ...audio };
    if (!format) {
      format = { rate: block.rate, channels: block.channels };
      checkFormat(format, `The audio for ${path}`);
      await file.writeFile(wavHeader(format, encoding, Infinity));
    }
    checkUnchanged(path, format, block);
    frames += frameCount(block);
    await file.writeFile(encodePcm(block.samples, encoding));
  }
  if (!format) throw new InputError(`Cannot write ${path}: there is no audio to put in it.`);
  // A pipe cannot be rewound, so it keeps the header of unknown length.
  if (!(await file.stat()).isFile()) return frames;
  const dataBytes = frames * format.channels * encoding.bytes;
  await file.writeFile(Buffer.alloc(dataBytes % 2));
  const header = wavHeader(format, encoding, dataBytes);
  await file.write(header, 0, header.length, 0);
  return frames;
}

/**
 * Writes one sound, or a stream of blocks of one format in constant memory, and gives the number of
 * frames. The file appears only once it is complete, replacing any of that name.
 */
export async function writeWav(
  path: string,
  audio: Audio | Iterable<Audio> | AsyncIterable<Audio>,
  { bits = 16 }: WavOptions = {},
): Promise<number> {
  const encoding = encodingOf(bits);
  let frames = 0;
  await writeFileAtomically(path, async (file) => {
    frames = await writeBlocks(path, file, 'samples' in audio ? [audio] : audio, encoding);
  });
  return frames;
}
