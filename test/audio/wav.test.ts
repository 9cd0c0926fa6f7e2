import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeAudioFile, openAudioFile, readSound, writeWav } from '../../src/audio/file.js';
import { wavHeader } from '../../src/audio/formats/wav/write.js';
import { InputError } from '../../src/errors.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram, needShared } from '../support/needs.js';
import { startScript } from '../support/processes.js';
import { samplesOf, withoutFfmpeg } from './reading.js';
import { largestDifference, noise, piecesOf } from './signals.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function chunk(name, body, size = body.length) {
  const head = Buffer.alloc(8, name);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body]);
}

const riff = (...chunks) => chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]));
const FORMAT = chunk('fmt ', hex('0100 0100 401f0000 803e0000 0200 1000'));
const SAMPLES = hex('0040 00c0');
const DATA = chunk('data', SAMPLES);

const fileWith = (content) => join(scratchFolder({ 'sound.mp3': content }), 'sound.mp3');

test('files from other libraries read as libsndfile and FFmpeg read them', async (context) => {
  const folder = needShared(context, 'data/wav-formats');
  const expected = Object.entries(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')));
  expect(expected).toHaveLength(38);
  for (const [name, { rms, ...format }] of expected) {
    const described = await describeAudioFile(join(folder, name));
    expect(described, name).toMatchObject(format);
    expect(Math.abs(described.rms - rms), name).toBeLessThanOrEqual(1e-4 * rms);
    expect(await openAudioFile(join(folder, name)), name).toMatchObject(format);
  }
});

test.for([
  '-B -b 16',
  '-B -b 24',
  '-B -e float',
  '-b 32',
  '-b 64 -e float',
  '-e a-law',
  '-e mu-law',
  '-e ima-adpcm',
])('stereo written by sox with %s reads as sox reads it, from any frame', async (options, context) => {
  const sox = needProgram(context, 'sox');
  const path = join(scratchFolder(), 'a.wav');
  const type = options.includes('-B') ? 'wavpcm' : 'wav';
  execFileSync(
    sox,
    `-R -n -r 8000 -c 2 -t ${type} ${options} ${path} synth 0.3 noise sine 300 vol 0.8`.split(' '),
  );
  const expected = new Float32Array(new Uint8Array(execFileSync(sox, [path, '-t', 'f32', '-'])).buffer);
  expect(largestDifference(await samplesOf(path), expected)).toBeLessThan(1e-6);
  expect(largestDifference(await samplesOf(path, 1234), expected.subarray(2468))).toBeLessThan(1e-6);
});

test.each([
  ['a length of zero', riff(FORMAT, chunk('data', SAMPLES, 0))],
  ['a length of 4 GiB', riff(FORMAT, chunk('data', SAMPLES, 0xffffffff))],
  ['a length of 2 GiB', riff(FORMAT, chunk('data', SAMPLES, 0x7ffff000))],
  ['half a sample at its end', riff(FORMAT, chunk('data', hex('0040 00c0 11'), 100))],
  ['a padded odd chunk', riff(chunk('note', hex('010203 00'), 3), FORMAT, DATA)],
  ['an unpadded odd chunk', riff(chunk('note', hex('010203')), FORMAT, DATA)],
  ['a chunk after its data', riff(FORMAT, DATA, chunk('LIST', hex('01020304')))],
  ['its data before its format', riff(DATA, FORMAT)],
  ['an ID3 tag in front', Buffer.concat([hex('494433 0400 00 00000002 0000'), riff(FORMAT, DATA)])],
])('a WAV file with %s is read, whatever its name', async (_, content) => {
  expect(await readSound(fileWith(content))).toEqual({ samples: Float32Array.of(0.5, -0.5), rate: 8000 });
});

test('an empty data chunk does not swallow the chunk after it', async () => {
  const path = fileWith(riff(FORMAT, chunk('data', hex('')), chunk('LIST', hex('01020304'))));
  expect(await describeAudioFile(path)).toEqual({ rate: 8000, channels: 1, frames: 0, rms: 0 });
});

test('NaN, infinite and absurd floats read as silence', async () => {
  const format = chunk('fmt ', hex('0300 0100 401f0000 007d0000 0400 2000'));
  const data = chunk('data', Buffer.from(Float32Array.of(Number.NaN, -Infinity, 3e38, 1.5).buffer));
  expect([...(await readSound(fileWith(riff(format, data)))).samples]).toEqual([0, 0, 0, 1.5]);
});

test.each([
  [hex(''), /is empty/],
  [Buffer.from('onset,offset\n'), /not audio in a known format/],
  [Buffer.from('\0\0\0 ftypM4A '), /an MP4 or M4A file. Install ffmpeg/],
  [riff(FORMAT), /no data chunk/],
  [riff(DATA), /no format chunk/],
  [
    riff(chunk('fmt ', hex('3100 0100 401f0000 803e0000 0200 1000')), DATA),
    /in the encoding 0x31. Install ffmpeg/,
  ],
  [riff(chunk('fmt ', hex('0100 0000 401f0000 803e0000 0200 1000')), DATA), /0 channels/],
])('unusable file %# is refused with the reason', async (content, message) => {
  withoutFfmpeg();
  await expect(readSound(fileWith(content))).rejects.toThrow(message);
});

test('a header with any bytes changed gives finite samples or an InputError', async () => {
  withoutFfmpeg();
  const path = fileWith('');
  const changes = fc.array(fc.tuple(fc.integer({ min: 12, max: 43 }), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(changes, async (list) => {
      const content = riff(FORMAT, chunk('data', Buffer.alloc(64, 0xff)));
      for (const [at, byte] of list) content[at] = byte;
      writeFileSync(path, content);
      await readSound(path).then(
        ({ samples }) => expect(samples.every(Number.isFinite)).toBe(true),
        (error) => expect(error).toBeInstanceOf(InputError),
      );
    }),
  );
});

test('a range is read to the sample, and may run past the end but not start there', async () => {
  const path = fileWith('');
  const samples = noise(8000, 10, 0.1);
  await writeWav(path, { samples, rate: 8000 }, { bits: 'float' });
  const read = async (start, end) => (await readSound(path, { start, end })).samples;
  expect(largestDifference(await read(1000, 7500), samples.subarray(8000, 60_000))).toBe(0);
  expect(await read(9999, 20_000)).toHaveLength(8);
  await expect(read(10_000, 20_000)).rejects.toThrow(/no audio from 10000 to 20000 ms/);
  await expect(read(5, 5)).rejects.toThrow(/before it ends/);
});

test('a pipe with an unfinished header is read to its end, once', async () => {
  const source = `import { openAudioFile } from './dist/src/audio/file.js';
    const file = await openAudioFile('/dev/stdin');
    for await (const { samples } of file.blocks(1)) console.log(file.frames, ...samples);
    await file.blocks().next().catch((error) => console.log(error.message));`;
  const { stdout } = await startScript(source, { input: riff(FORMAT, chunk('data', SAMPLES, 0)) }).exited;
  expect(stdout).toMatch(/^Infinity -0.5\nCannot go back in \/dev\/stdin/);
});

test.for([8, 16, 24, 'float'])(
  'blocks written with bits %s are exact, for us and for sox',
  async (bits, context) => {
    const path = join(scratchFolder(), 'a.wav');
    const scale = 2 ** ((bits === 'float' ? 24 : bits) - 1);
    const samples = noise(1, 3003, 0.5).map((sample) => Math.floor(sample * scale) / scale);
    const blocks = piecesOf(samples, [300, 33]).map((piece) => ({
      samples: piece,
      rate: 22_050,
      channels: 3,
    }));
    expect(await writeWav(path, blocks, { bits })).toBe(1001);
    expect(largestDifference(await samplesOf(path), samples)).toBe(0);
    const raw = execFileSync(needProgram(context, 'sox'), [path, '-t', 'f32', '-']);
    expect(largestDifference(new Float32Array(new Uint8Array(raw).buffer), samples)).toBe(0);
  },
);

test('a write that fails leaves the old file and nothing else', async () => {
  const folder = scratchFolder({ 'a.wav': 'old' });
  const blocks = [8000, 16_000].map((rate) => ({ samples: new Float32Array(8), rate }));
  await expect(writeWav(join(folder, 'a.wav'), blocks)).rejects.toThrow(/changes from 1 channel/);
  await expect(writeWav(join(folder, 'a.wav'), [])).rejects.toThrow(/no audio/);
  expect(readdirSync(folder)).toEqual(['a.wav']);
  expect(readFileSync(join(folder, 'a.wav'), 'utf8')).toBe('old');
});

test('past 4 GiB the header turns into RF64 without growing', async () => {
  const header = (bytes) => wavHeader({ rate: 8000, channels: 1 }, { kind: 'signed', bytes: 2 }, bytes);
  const long = header(2 ** 33);
  expect([long.toString('latin1', 0, 4), long.readBigUInt64LE(28)]).toEqual(['RF64', 2n ** 33n]);
  expect(long).toHaveLength(header(4).length);
  expect([...(await samplesOf(fileWith(Buffer.concat([long, SAMPLES]))))]).toEqual([0.5, -0.5]);
});

test('a WAV file of floats states its number of frames', () => {
  const header = wavHeader({ rate: 8000, channels: 2 }, { kind: 'float', bytes: 4 }, 800);
  expect(header.readUInt32LE(header.indexOf('fact') + 8)).toBe(100);
});
