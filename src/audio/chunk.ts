import { InputError } from '../errors.js';
import { EndianNess, SampleType, SoundChunk, type SoundChunkFields } from '../payload/generated/messages.js';
import { decodePcm, encodePcm, type PcmEncoding } from './pcm.js';
import type { ScratchBuffer } from './scratch-buffer.js';
import { type AudioBlock, checkFormat, frameCount, type Sound } from './sound.js';

/** How a chunk stores its samples. The default is signed 16-bit, little-endian. */
export type ChunkEncoding = Pick<SoundChunkFields, 'sampleType' | 'endianness'>;

const DEFAULT_RATE = 44_100;

const SAMPLE_TYPES = new Map<number, Omit<PcmEncoding, 'bigEndian'>>([
  [SampleType.SAMPLE_S8, { kind: 'signed', bytes: 1 }],
  [SampleType.SAMPLE_U8, { kind: 'unsigned', bytes: 1 }],
  [SampleType.SAMPLE_S16, { kind: 'signed', bytes: 2 }],
  [SampleType.SAMPLE_U16, { kind: 'unsigned', bytes: 2 }],
  [SampleType.SAMPLE_S24, { kind: 'signed', bytes: 3 }],
  [SampleType.SAMPLE_U24, { kind: 'unsigned', bytes: 3 }],
]);

function unknownValue(field: string, value: unknown, known: Record<string, number>): InputError {
  const choices = Object.entries(known).map(([name, number]) => `${name} (${number})`);
  return new InputError(
    `The SoundChunk has the unknown ${field} ${value}. Use one of ${choices.join(', ')}.`,
  );
}

/** The layout of a chunk's `data`. */
export function pcmEncodingOf({ sampleType, endianness }: ChunkEncoding): PcmEncoding {
  const type = SAMPLE_TYPES.get(sampleType ?? SampleType.SAMPLE_S16);
  if (!type) throw unknownValue('sample_type', sampleType, SampleType);
  const bigEndian = endianness === EndianNess.ENDIAN_BIG;
  if (!bigEndian && (endianness ?? EndianNess.ENDIAN_LITTLE) !== EndianNess.ENDIAN_LITTLE) {
    throw unknownValue('endianness', endianness, EndianNess);
  }
  return { kind: type.kind, bytes: type.bytes, bigEndian };
}

/** Decodes a chunk. Absent fields mean mono, 44.1 kHz, signed 16-bit and little-endian. */
export function chunkToBlock(chunk: SoundChunkFields): AudioBlock {
  return chunkToBlockIn(undefined, chunk);
}

/** @internal Like `chunkToBlock`, with the samples in `scratch` if there is one. */
export function chunkToBlockIn(scratch: ScratchBuffer | undefined, chunk: SoundChunkFields): AudioBlock {
  const { data, sampleCount } = chunk;
  const rate = chunk.rate ?? DEFAULT_RATE;
  const channels = chunk.channels ?? 1;
  checkFormat({ rate, channels }, 'The SoundChunk');
  const encoding = pcmEncodingOf(chunk);
  const expected = sampleCount * channels * encoding.bytes;
  if (data.length !== expected) {
    throw new InputError(
      `The SoundChunk has ${data.length} bytes of data, but sample_count ${sampleCount} × ${channels} ` +
        `channel(s) × ${encoding.bytes} byte(s) makes ${expected}. The sender must count samples per ` +
        'channel, set channels and sample_type, and pack 24-bit samples in three bytes.',
    );
  }
  return { samples: decodePcm(data, encoding, scratch), rate, channels };
}

/** Encodes audio with every field set. Samples beyond full scale are clipped. */
export function blockToChunk(audio: AudioBlock | Sound, encoding: ChunkEncoding = {}): SoundChunk {
  const block = { channels: 1, ...audio };
  checkFormat(block, 'The audio');
  return SoundChunk.create({
    data: encodePcm(block.samples, pcmEncodingOf(encoding)),
    sampleCount: frameCount(block),
    channels: block.channels,
    rate: block.rate,
    sampleType: encoding.sampleType ?? SampleType.SAMPLE_S16,
    endianness: encoding.endianness ?? EndianNess.ENDIAN_LITTLE,
  });
}
