// Valid files of unusual make, and what happens to formats that need ffmpeg.
import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { describeAudioFile, openAudioFile, readSound, writeWav } from '../../src/audio/file.js';
import { unlace } from '../../src/audio/formats/compressed/ebml.js';
import { wavHeader } from '../../src/audio/formats/wav/write.js';
import { InputError } from '../../src/errors.js';
import { showNoticesWith } from '../../src/files/notice.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { startScript } from '../support/processes.js';
import { samplesOf, withoutFfmpeg } from './reading.js';
import { largestDifference, sine } from './signals.js';

const RATE = 48_000;
const TONE = sine(RATE, 2.5, 441.7).map((sample) => Math.round(sample * 2 ** 15) / 2 ** 15);

/** Runs commands beside the tone in a.wav. The last word of the last one names the file that they make. */
async function make(context, ...commands) {
  const cwd = scratchFolder();
  await writeWav(join(cwd, 'a.wav'), { samples: TONE, rate: RATE });
  for (const [program, ...list] of commands.map((command) => command.split(' '))) {
    execFileSync(needProgram(context, program), list, { cwd, stdio: 'pipe' });
  }
  return join(cwd, commands.at(-1).split(' ').at(-1));
}

const VIDEO = '-f lavfi -i color=s=16x16:d=3';
const INPUTS = `-i a.wav -f lavfi -i anoisesrc=d=4 ${VIDEO}:r=2 ${VIDEO}:r=25 -itsoffset 1 -i a.wav -stream_loop 3 -i a.wav`;
const [PLAIN, TWO_TRACKS, AFTER_VIDEO, LATE, LONG] = ['0', '0 -map 1', '2 -map 0', '3 -map 4', '5'].map(
  (inputs) => `-map ${inputs}`,
);
const BURST = `${PLAIN} -af volume=0:enable=lt(t\\,2)`;
const LOSE = "-c copy -bsf:a noise=drop='between(pts*tb,1.1,1.9)'";
const BURSTS = {
  mp4: 'aac',
  ts: 'aac',
  webm: 'libopus',
  mka: 'libvorbis',
  opus: 'libopus',
  ogg: 'libvorbis',
};
const SHORT = ['ogg', 'opus', 'webm', 'flac', 'aiff', 'caf'].map((extension) => `short.${extension}`);

/** Output options, each with its file. */
const ENCODED = [
  ...['wav', 'aiff', 'flac', 'm4a', 'ts'].map((extension) => `${PLAIN} plain.${extension}`),
  ...['flac', 'aiff', 'caf'].map((extension) => `${PLAIN} -seekable 0 endless.${extension}`),
  ...['ogg', 'opus'].map((extension) => `${PLAIN} -output_ts_offset 100 offset.${extension}`),
  ...Object.entries(BURSTS).map(([extension, codec]) => `${BURST} -c:a ${codec} whole.${extension}`),
  ...[...SHORT, '-c adpcm_ms short.wav'].map((output) => `${PLAIN} -t 0.05 ${output}`),
  ...['long.opus', 'long.au', '-c alac long.m4a'].map((output) => `${LONG} ${output}`),
  `${TWO_TRACKS} two.ogg`,
  `${TWO_TRACKS} two.webm`,
  `${AFTER_VIDEO} -c:a libopus video.ogv`,
  `${AFTER_VIDEO} -c:v libvpx video.webm`,
  `${LATE} -c:v libvpx late.webm`,
  `${LATE} -c:a aac late.ts`,
  `${PLAIN} -live 1 -cluster_time_limit 500 live.webm`,
  `${PLAIN} -c alac alac.caf`,
  `${PLAIN} -c libmp3lame mp3.wav`,
];

/** Inputs among those, and what is copied from each. */
const COPIED = [
  ...Object.keys(BURSTS).map((extension) => [`-i whole.${extension}`, `${LOSE} lost.${extension}`]),
  ['-ss 0.5 -i plain.flac', '-c copy end.flac'],
  ['-t 1 -i plain.flac', '-c copy start.flac'],
];

let encoded: Map<string, Buffer> | undefined;

/** A fresh copy of one of those files. They are all made at once, since ffmpeg is slow to start. */
async function fileNamed(context, name) {
  if (!encoded) {
    const copying = [
      ...COPIED.map(([input]) => input),
      ...COPIED.map(([, output], at) => `-map ${at} ${output}`),
    ];
    const last = await make(context, `ffmpeg ${INPUTS} ${ENCODED.join(' ')}`, `ffmpeg ${copying.join(' ')}`);
    const folder = join(last, '..');
    encoded = new Map(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file))]));
  }
  return join(scratchFolder({ [name]: encoded.get(name) }), name);
}

async function expectTone(path, tolerance, { rate = RATE, tone = TONE } = {}) {
  expect(await openAudioFile(path)).toMatchObject({ rate, channels: 1, frames: tone.length });
  expect(largestDifference(await samplesOf(path), tone)).toBeLessThanOrEqual(tolerance);
}

const LOSSY = 0.15;

test.for([
  ['FLAC of 32 bits', 0, ['sox a.wav -b 32 b.wav', 'flac b.wav -o x']],
  ['FLAC of no stated length', 0, 'endless.flac'],
  ['Ogg with two tracks', LOSSY, 'two.ogg'],
  ['Ogg with video first', LOSSY, 'video.ogv'],
  ['Ogg Vorbis that starts late', LOSSY, 'offset.ogg'],
  ['Ogg Opus that starts late', LOSSY, 'offset.opus'],
  ['Ogg Opus with a long header', LOSSY, ['opusenc --padding 200000 a.wav x']],
  ['WebM with two tracks', LOSSY, 'two.webm'],
  ['WebM with video first', LOSSY, 'video.webm'],
  ['AIFF of no stated length', 0, 'endless.aiff'],
  ['CAF of no stated length', 0, 'endless.caf'],
])('%s gives its first audio track whole', async ([, tolerance, file], context) => {
  const path = await (Array.isArray(file) ? make(context, ...file) : fileNamed(context, file));
  withoutFfmpeg();
  await expectTone(path, tolerance);
});

const onsetIn = (samples) => samples.findIndex((sample) => Math.abs(sample) > 0.1) / RATE;

test.for(Object.keys(BURSTS))(
  'a sound after lost packets keeps its time in %s',
  async (extension, context) => {
    const [whole, path] = [
      await fileNamed(context, `whole.${extension}`),
      await fileNamed(context, `lost.${extension}`),
    ];
    const samples = await samplesOf(path);
    expect(Math.abs(onsetIn(samples) - onsetIn(await samplesOf(whole)))).toBeLessThan(0.03);
    expect((await openAudioFile(path)).frames).toBe(samples.length);
  },
);

test.for(['webm', 'ts'])(
  'sound that starts after the picture keeps its time in %s',
  async (extension, context) => {
    expect(onsetIn(await samplesOf(await fileNamed(context, `late.${extension}`)))).toBeCloseTo(1, 1);
  },
);

function notices() {
  const given = [];
  showNoticesWith((message) => given.push(message));
  return given;
}

test.for(['end', 'start'])(
  'FLAC cut to its %s under its old header is read, with a warning',
  async (cut, context) => {
    const [path, given] = [await fileNamed(context, `${cut}.flac`), notices()];
    const samples = await samplesOf(path);
    const kept = cut === 'start' ? TONE.slice(0, samples.length) : TONE.slice(-samples.length);
    expect(largestDifference(samples, kept)).toBe(0);
    expect([samples.length >= RATE, (await openAudioFile(path)).frames]).toEqual([true, samples.length]);
    expect(given).toEqual([expect.stringContaining(`holds ${samples.length} of the 120000 frames`)]);
  },
);

test.for(['wav', 'aiff'])(
  'a %s header that states too little loses nothing, in a file or a pipe',
  async (extension, context) => {
    const [path, given] = [await fileNamed(context, `plain.${extension}`), notices()];
    const bytes = readFileSync(path);
    if (extension === 'wav') bytes.writeUInt32LE(32_000, bytes.indexOf('data') + 4);
    else bytes.writeUInt32BE(32_008, bytes.indexOf('SSND') + 4);
    writeFileSync(path, bytes);
    await expectTone(path, 0);
    execFileSync('mkfifo', [`${path}.pipe`]);
    const [piped] = await Promise.all([samplesOf(`${path}.pipe`), writeFile(`${path}.pipe`, bytes)]);
    expect(largestDifference(piped, TONE)).toBe(0);
    expect(given).toEqual(Array(2).fill(expect.stringContaining('more audio than its header states')));
  },
);

test('a WAV file past 4 GiB, whose size has wrapped round, ends before its tags', async (context) => {
  const path = await fileNamed(context, 'plain.wav');
  truncateSync(path, statSync(path).size + 2 ** 32);
  appendFileSync(path, 'LIST'.padEnd(5000, '\0'));
  notices();
  expect((await openAudioFile(path)).frames).toBe(TONE.length + 2 ** 31);
});

test('FLAC at a rate that its frames cannot name is read', async (context) => {
  const path = await make(context, 'sox -r 96001 a.wav b.wav', 'flac --lax b.wav -o x');
  withoutFfmpeg();
  await expectTone(path, 0, { rate: 96_001 });
});

test('ADPCM under an extensible header is read', async (context) => {
  const path = await make(context, 'sox -r 96000 a.wav b.wav', 'ffmpeg -i b.wav -c adpcm_ms x.wav');
  expect(largestDifference((await samplesOf(path)).subarray(0, TONE.length), TONE)).toBeLessThan(LOSSY);
});

test('a bad frame in a FLAC file of no stated length is an error, but a missing end is not', async (context) => {
  const path = await fileNamed(context, 'endless.flac');
  const bytes = readFileSync(path);
  writeFileSync(path, bytes.subarray(0, -100));
  expect((await describeAudioFile(path)).frames).toBeGreaterThan(0.9 * TONE.length);
  bytes[bytes.length >> 1] ^= 0x55;
  writeFileSync(path, bytes);
  await expect(readSound(path)).rejects.toThrow(/damaged: it cannot be decoded after frame \d+/);
});

test("a browser's recording, without sizes and broken off, is read as far as it goes", async (context) => {
  const path = await fileNamed(context, 'live.webm');
  const bytes = readFileSync(path);
  const cluster = Buffer.from('1f43b675', 'hex');
  for (let at = bytes.indexOf(cluster); at >= 0; at = bytes.indexOf(cluster, at + 4)) {
    const length = Math.clz32(bytes[at + 4]) - 23;
    bytes.fill(0xff, at + 4, at + 4 + length)[at + 4] >>= length - 1;
  }
  writeFileSync(path, bytes.subarray(0, -500));
  const { frames } = await openAudioFile(path);
  expect(frames).toBeGreaterThan(0.9 * TONE.length);
  await expectTone(path, LOSSY, { tone: TONE.subarray(0, frames) });
});

test.each([
  ['xiph', '02 01 02'],
  ['ebml', '02 81 c0'],
])('packets laced the %s way are taken apart', (lacing, head) => {
  const packets = unlace(Buffer.from(`${head} aa bbbb cccccc`.replaceAll(' ', ''), 'hex'), lacing);
  expect(packets.map((packet) => packet.toString('hex'))).toEqual(['aa', 'bbbb', 'cccccc']);
});

test.for([
  ['zeros above', 24, (value) => value & 0xffffff],
  ['the sign above', 24, (value) => value],
  ['zeros below', 24, (value) => value << 8],
  ['zeros above', 32, (value) => value & 0xffffff],
  ['zeros below', 32, (value) => value << 8],
])('24 bits in four bytes, with %s and said to be %i, are read after any silence', async ([, bits, pack]) => {
  const tone = new Float32Array(2 * RATE).map((_, i) => TONE[i - RATE] / 256 || 0);
  const header = wavHeader({ rate: RATE, channels: 1 }, { kind: 'signed', bytes: 4 }, 4 * tone.length);
  header.writeUInt16LE(bits, header.indexOf('fmt ') + 22);
  const words = Int32Array.from(tone, (sample) => pack(sample * 2 ** 23));
  const folder = scratchFolder({ 'a.wav': Buffer.concat([header, Buffer.from(words.buffer)]) });
  await expectTone(join(folder, 'a.wav'), 0, { tone });
});

test('with any bytes changed or cut off, each format gives finite samples or an InputError', async (context) => {
  const path = await fileNamed(context, 'short.wav');
  const files = [...SHORT, 'short.wav'].map((name) => encoded.get(name));
  withoutFfmpeg();
  // The decoders complain of bad packets on the console.
  const complaints = vi.spyOn(console, 'error').mockReturnValue();
  onTestFinished(() => complaints.mockRestore());
  const changes = fc.array(fc.tuple(fc.nat(700), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      changes,
      fc.option(fc.nat(700), { freq: 2 }),
      async (file, list, end) => {
        const content = Buffer.from(file.subarray(0, end ?? undefined));
        for (const [at, byte] of list) content[at % (at % 2 ? 80 : 700)] = byte;
        writeFileSync(path, content);
        await samplesOf(path).then(
          (samples) => expect(samples.every(Number.isFinite)).toBe(true),
          (error) => expect(error).toBeInstanceOf(InputError),
        );
      },
    ),
    { numRuns: process.env.WIDE_MATRIX ? 4000 : 60 },
  );
}, 300_000);

test.for([
  ['a phone memo', LOSSY, 'plain.m4a'],
  ['Apple Lossless in CAF', 0, 'alac.caf'],
  ['MP3 in a WAV file', undefined, 'mp3.wav'],
  ['MP2 in a video stream', undefined, 'plain.ts'],
])('%s is read through ffmpeg, and names it when it is missing', async ([, tolerance, name], context) => {
  const path = await fileNamed(context, name);
  const { samples, rate } = await readSound(path);
  expect([rate, Math.round((10 * samples.length) / TONE.length)]).toEqual([RATE, 10]);
  if (tolerance !== undefined) {
    expect(largestDifference(samples.subarray(0, RATE), TONE.subarray(0, RATE))).toBeLessThanOrEqual(
      tolerance,
    );
  }
  withoutFfmpeg();
  await expect(readSound(path)).rejects.toThrow(/Install ffmpeg to read it/);
});

test('what ffmpeg cannot read, or must not, is refused with the reason', async (context) => {
  const path = await fileNamed(context, 'plain.m4a');
  writeFileSync(path, readFileSync(path).subarray(0, 5000));
  await expect(readSound(path)).rejects.toThrow(/M4A file, and ffmpeg cannot read it: moov atom not found/);
  writeFileSync(path, 'ffconcat version 1.0\nfile a.wav\n');
  await expect(readSound(path)).rejects.toThrow(/is text, not audio/);
});

test('pipes are read, and an ffmpeg that waits for the next range lets the program end', async (context) => {
  const path = await fileNamed(context, 'long.au');
  const source = `import { describeAudioFile, readSound } from './dist/src/audio/file.js';
    console.log((await describeAudioFile('/dev/stdin')).frames);
    await readSound(${JSON.stringify(path)}, { start: 0, end: 100 });
    await new Promise((done) => setImmediate(done));
    console.log(process.getActiveResourcesInfo().includes('ProcessWrap'));`;
  for (const name of ['long.opus', 'long.au']) {
    const { stdout } = await startScript(source, { input: encoded.get(name) }).exited;
    expect(stdout).toBe(`${4 * TONE.length}\nfalse\n`);
  }
});

test('a memo in a pipe, whose index comes too late, is refused and not taken for silence', async (context) => {
  const path = await fileNamed(context, 'long.m4a');
  const source = `import { describeAudioFile } from './dist/src/audio/file.js';
    await describeAudioFile('/dev/stdin').catch((error) => console.log(error.message));`;
  const { stdout } = await startScript(source, { input: readFileSync(path) }).exited;
  expect(stdout).toMatch(/ffmpeg cannot read it: .* Save the audio to a file first/);
});
