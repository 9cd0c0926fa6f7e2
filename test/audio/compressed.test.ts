import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { FLACDecoder } from '@wasm-audio-decoders/flac';
import { expect, onTestFinished, test, vi } from 'vitest';
import { describeAudioFile, openAudioFile, readSound, writeWav } from '../../src/audio/file.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { largestDifference, sine } from './signals.js';

const RATE = 44_100;

/** A tone as WAV, and as the program encodes it under a name that says nothing of the format. */
async function encode(context, program, options, { seconds = 1.5, channels = 1 } = {}) {
  const folder = scratchFolder();
  const [wav, path] = [join(folder, 'a.wav'), join(folder, 'encoded')];
  await writeWav(wav, { samples: sine(channels * RATE, seconds, 441.7), rate: RATE, channels });
  execFileSync(needProgram(context, program), [wav, ...options.split(' '), path]);
  return { path, original: (await readSound(wav)).samples };
}

test.for([
  ['FLAC', 'sox', '-t flac', 0],
  ['24-bit FLAC', 'sox', '-b 24 -t flac', 0],
  ['Ogg Vorbis', 'sox', '-t ogg', 0.05],
  ['MP3', 'lame', '--quiet -b 128', 0.05],
  ['tagged MP3 of variable bit rate', 'lame', '--quiet -V2 --tt title --add-id3v2', 0.05],
])('%s has the length and the samples of its source', async ([, program, options, tolerance], context) => {
  for (const shape of [{ channels: 2 }, { seconds: 0.1 }]) {
    const { path, original } = await encode(context, program, options, shape);
    const format = { rate: RATE, channels: shape.channels ?? 1, frames: original.length };
    expect(await openAudioFile(path)).toMatchObject(format);
    const { samples } = await readSound(path);
    expect(largestDifference(samples, original)).toBeLessThanOrEqual(tolerance);
    const part = await readSound(path, { start: 20, end: 80 });
    expect(largestDifference(part.samples, samples.subarray(882, 3528))).toBe(0);
  }
});

test('an MP3 file without a length tag states as many frames as it gives', async (context) => {
  const { path } = await encode(context, 'lame', '--quiet -t --resample 16');
  expect((await openAudioFile(path)).frames).toBe((await readSound(path)).samples.length);
});

test('chained Ogg streams are read one after the other', async (context) => {
  const first = await encode(context, 'sox', '-C 2 -t ogg');
  const second = await encode(context, 'sox', '-C 9 -t ogg');
  appendFileSync(first.path, readFileSync(second.path));
  expect((await openAudioFile(first.path)).frames).toBe(2 * first.original.length);
  const { samples } = await readSound(first.path, { start: 1500, end: 3000 });
  expect(largestDifference(samples, second.original)).toBeLessThan(0.05);
});

test('a FLAC file may end in an ID3 tag, but not be cut short', async (context) => {
  const { path, original } = await encode(context, 'sox', '-t flac');
  appendFileSync(path, 'TAG'.padEnd(128));
  expect((await describeAudioFile(path)).frames).toBe(original.length);
  truncateSync(path, statSync(path).size >> 1);
  await expect(readSound(path)).rejects.toThrow(/damaged: only \d+ of its 66150 frames/);
});

test('later ranges of a file, overlapping or not, are read without decoding its start again', async (context) => {
  const { path, original } = await encode(context, 'sox', '-t flac', { seconds: 4, channels: 2 });
  const decode = vi.spyOn(FLACDecoder.prototype, 'decodeFrames');
  onTestFinished(() => decode.mockRestore());
  const differenceIn = async (start, end, whole = original) => {
    const { samples } = await readSound(path, { start, end });
    const wanted = whole.subarray((start * RATE) / 1000, (end * RATE) / 1000);
    expect(samples).toHaveLength(wanted.length);
    return largestDifference(samples, wanted);
  };
  for (const range of [
    [100, 900],
    [500, 600],
    [500, 1500],
    [3000, 3100],
    [3500, 9000],
  ]) {
    expect(await differenceIn(...range)).toBe(0);
  }
  expect(new Set(decode.mock.contexts).size).toBe(1);

  expect(await differenceIn(1000, 1100)).toBe(0);
  expect(await differenceIn(200, 300)).toBe(0);
  const other = await encode(context, 'sox', '-t flac');
  copyFileSync(other.path, path);
  expect(await differenceIn(300, 400, other.original)).toBe(0);
});
