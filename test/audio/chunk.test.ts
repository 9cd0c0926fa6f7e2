import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blockToChunk, chunkToBlock } from '../../src/audio/chunk.js';
import { toMono } from '../../src/audio/sound.js';
import { EndianNess, SampleType, SoundChunk } from '../../src/payload/generated/messages.js';

test.each([
  ['SAMPLE_S8', [0x80, 0x00, 0x40]],
  ['SAMPLE_U8', [0x00, 0x80, 0xc0]],
  ['SAMPLE_S16', [0x80, 0, 0, 0, 0x40, 0]],
  ['SAMPLE_U16', [0, 0, 0x80, 0, 0xc0, 0]],
  ['SAMPLE_S24', [0x80, 0, 0, 0, 0, 0, 0x40, 0, 0]],
  ['SAMPLE_U24', [0, 0, 0, 0x80, 0, 0, 0xc0, 0, 0]],
])('%s has its own bytes for -1, 0 and 0.5, in both byte orders', (name, bigEndian) => {
  const read = (data, endianness) => [
    ...chunkToBlock({ data, sampleCount: 3, sampleType: SampleType[name], endianness }).samples,
  ];
  expect(read(Uint8Array.from(bigEndian), EndianNess.ENDIAN_BIG)).toEqual([-1, 0, 0.5]);
  expect(read(Uint8Array.from(bigEndian).reverse(), EndianNess.ENDIAN_LITTLE)).toEqual([0.5, 0, -1]);
});

test('any chunk survives decoding and encoding byte for byte, even at an odd address', () => {
  const chunks = fc.record({
    bytes: fc.uint8Array({ minLength: 40, maxLength: 200 }),
    type: fc.constantFrom(...Object.keys(SampleType)),
    endianness: fc.constantFrom(0, 1),
    channels: fc.integer({ min: 1, max: 6 }),
    rate: fc.integer({ min: 1000, max: 768_000 }),
  });
  fc.assert(
    fc.property(chunks, ({ bytes, type, ...format }) => {
      const frameBytes = (format.channels * Number(type.slice(8))) / 8;
      const sampleCount = Math.floor((bytes.length - 1) / frameBytes);
      const data = bytes.subarray(1, 1 + sampleCount * frameBytes);
      const chunk = { ...format, sampleType: SampleType[type], sampleCount, data };
      expect({ ...blockToChunk(chunkToBlock(chunk), chunk) }).toEqual(chunk);
    }),
  );
});

test('a chunk from the wire without its optional fields is mono, 44.1 kHz, signed 16-bit, little-endian', () => {
  const chunk = SoundChunk.decode(Uint8Array.of(0x0a, 2, 0x00, 0xc0, 0x10, 1));
  expect(chunkToBlock(chunk)).toEqual({ samples: Float32Array.of(-0.5), rate: 44_100, channels: 1 });
});

test('encoding clips what is too loud and silences what is not a number', () => {
  const samples = Float32Array.of(2, -2, Number.NaN, Infinity);
  expect([...chunkToBlock(blockToChunk({ samples, rate: 8000 })).samples]).toEqual([32767 / 32768, -1, 0, 0]);
});

test.each([
  [{ sampleCount: 2 ** 32 - 1 }, /has 4 bytes of data, but sample_count 4294967295/],
  [{ channels: 2 }, /count samples per channel/],
  [{ channels: 0 }, /0 channels/],
  [{ channels: 257 }, /from 1 to 256/],
  [{ rate: 999 }, /999 Hz/],
  [{ rate: 768_001 }, /from 1000 to 768000/],
  [{ sampleType: 3 }, /unknown sample_type 3/],
  [{ endianness: 2 }, /unknown endianness 2/],
])('a chunk with %j is refused', (fields, message) => {
  expect(() => chunkToBlock({ data: new Uint8Array(4), sampleCount: 2, ...fields })).toThrow(message);
});

test('mixing to mono takes the mean of the channels, and refuses half a frame', () => {
  const samples = Float32Array.of(1, 0, -0.5, -0.25);
  expect([...toMono({ samples, rate: 8000, channels: 2 }).samples]).toEqual([0.5, -0.375]);
  expect(() => toMono({ samples, rate: 8000, channels: 3 })).toThrow(/whole frames/);
});
