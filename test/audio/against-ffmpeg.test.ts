// Every built-in reader against ffmpeg. WIDE_MATRIX=1 runs all the shapes, which takes minutes.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openAudioFile } from '../../src/audio/file.js';
import { wavHeader } from '../../src/audio/formats/wav/write.js';
import { encodePcm } from '../../src/audio/pcm.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { samplesOf, withoutFfmpeg } from './reading.js';
import { largestDifference, noise } from './signals.js';

const EXACT = 1e-7;
/** What ffmpeg leaves on a file so short that both of its ends are to be cut from one packet, in frames. */
const UNCUT_START = { '.webm': 312, '.mp3': 529 };
const stereo = ({ channels }) => channels <= 2;
const usualRate = ({ rate }) => rate % 50 === 0;
const mpeg = (shape) => stereo(shape) && shape.rate <= 48_000;

/** The extension, the program and its options, the largest difference, and which shapes it can hold. */
const ENCODINGS = [
  ...['u8', 's16le', 's24le', 's32le', 'f64le', 'alaw'].map((name) => ['wav', `ffmpeg -c pcm_${name}`]),
  ['wav', 'ffmpeg -c adpcm_ms', EXACT, stereo],
  ['wav', 'sox -e ms-adpcm', EXACT, stereo],
  ...['s8', 'u8', 's16be', 's16le', 's24be', 's32be', 'f32be', 'f64be', 'alaw', 'mulaw'].map((name) => [
    'aiff',
    `ffmpeg -c pcm_${name}`,
  ]),
  ...['s8', 's16le', 's24be', 's32le', 'f32le', 'f64be', 'alaw', 'mulaw'].map((name) => [
    'caf',
    `ffmpeg -c pcm_${name}`,
  ]),
  // ffmpeg carries the predictor's low bits over from the last block, where the format rounds them off.
  ['aiff', 'ffmpeg -c adpcm_ima_qt', 2 ** -8, stereo],
  ['caf', 'ffmpeg -c adpcm_ima_qt', 2 ** -8, stereo],
  ['aiff', 'sox'],
  ['aifc', 'sox'],
  ['caf', 'sox'],
  ['flac', 'ffmpeg', EXACT, usualRate],
  ['flac', 'flac -8'],
  ['flac', 'flac -b 16'],
  ['flac', 'flac -b 32768', EXACT, stereo],
  ['oga', 'flac --ogg'],
  ['mka', 'ffmpeg -c flac', EXACT, usualRate],
  ['ogg', 'oggenc', 1e-5],
  ['ogg', 'oggenc -k', 1e-5],
  ['ogg', 'ffmpeg -c libvorbis', 1e-5],
  ['webm', 'ffmpeg -c libvorbis', 1e-5],
  ['opus', 'opusenc', 1e-3],
  ['opus', 'opusenc --framesize 2.5', 1e-3],
  ['opus', 'opusenc --framesize 60 --bitrate 16', 1e-3, stereo],
  ['opus', 'ffmpeg -c libopus -mapping_family 255', 1e-3],
  ['webm', 'ffmpeg -c libopus', 1e-3, stereo],
  ['webm', 'ffmpeg -c libopus -mapping_family 255 -live 1 -frame_duration 120', 1e-3],
  ['mp3', 'lame -V2', 1e-4, mpeg],
  ['mp3', 'ffmpeg', 1e-4, mpeg],
];

const QUICK_SHAPES = [
  { rate: 16_000, channels: 2, bits: 16, seconds: 1.23, silence: 1 },
  { rate: 48_000, channels: 6, bits: 24, seconds: 0.05, silence: 0 },
];

const RATES = [8000, 16_000, 22_050, 44_100, 48_000, 96_001];
const WIDE_SHAPES = [1, 2, 3, 6, 8]
  .flatMap((channels) => [8, 16, 24].map((bits) => ({ channels, bits })))
  .flatMap((shape) => [0.004, 0.3, 2.37].map((seconds) => ({ ...shape, seconds })))
  .flatMap((shape, index) =>
    [0, 3].map((silence) => ({ ...shape, silence, rate: RATES[(index + (index >> 2)) % 6] })),
  );

/** A tone of its own in each channel, so that a mix-up shows, in a little noise. */
function wavOf({ rate, channels, bits, seconds, silence }) {
  const samples = new Float32Array(Math.round((seconds + silence) * rate) * channels);
  noise(Math.round(seconds * rate), channels, 0.01).forEach((hiss, i) => {
    samples[i] = hiss + 0.4 * Math.sin((Math.floor(i / channels) * 700 * (1 + (i % channels))) / rate);
  });
  const encoding = { kind: bits === 8 ? 'unsigned' : 'signed', bytes: bits / 8, bigEndian: false };
  const data = encodePcm(samples, encoding);
  return Buffer.concat([
    wavHeader({ rate, channels }, encoding, data.length),
    data,
    Buffer.alloc(data.length % 2),
  ]);
}

const COMMANDS = {
  sox: (options, file) => ['-V1', 'in.wav', ...options, file],
  flac: (options, file) => ['-s', '--lax', '--channel-map=none', ...options, '-o', file, 'in.wav'],
  oggenc: (options, file) => ['-Q', ...options, '-o', file, 'in.wav'],
  opusenc: (options, file) => ['--quiet', ...options, 'in.wav', file],
  lame: (options, file) => ['--quiet', ...options, 'in.wav', file],
};

/** ffmpeg misjudges the ends of some lossy files, so the length of the source is right too. */
async function faultIn(path, expected, shape, tolerance) {
  const { frames, channels, rate } = await openAudioFile(path);
  const samples = await samplesOf(path);
  if (channels !== shape.channels) return `${channels} channels`;
  if (frames * channels !== samples.length)
    return `${frames} frames stated, ${samples.length / channels} given`;
  const sourceFrames = (Math.round((shape.seconds + shape.silence) * shape.rate) * rate) / shape.rate;
  const isAsLong = samples.length === expected.length || Math.abs(frames - sourceFrames) < 1;
  const shared = Math.min(samples.length, expected.length);
  if (!isAsLong || samples.length - shared > 512 * channels)
    return `${frames} frames, not ${expected.length / channels}`;
  const starts = [0, (UNCUT_START[extname(path)] ?? 0) * channels];
  const differences = starts.map((start) =>
    largestDifference(samples.subarray(0, shared), expected.subarray(start, start + shared)),
  );
  return Math.min(...differences) > tolerance && `samples differ by ${differences[0]}`;
}

test.for(process.env.WIDE_MATRIX ? WIDE_SHAPES : QUICK_SHAPES)(
  'each format of %j reads as ffmpeg reads it, without ffmpeg',
  { timeout: 120_000 },
  async (shape, context) => {
    const cwd = scratchFolder();
    const run = (program, list) => execFileSync(needProgram(context, program), list, { cwd, stdio: 'pipe' });
    writeFileSync(join(cwd, 'in.wav'), wavOf(shape));
    const cases = ENCODINGS.filter(([, , , holds]) => holds?.(shape) ?? true).map(
      ([extension, command, tolerance = EXACT], index) => {
        const [program, ...options] = command.split(' ');
        return {
          name: `${command} .${extension}`,
          file: `${index}.${extension}`,
          program,
          options,
          tolerance,
        };
      },
    );
    const byFfmpeg = cases.filter(({ program }) => program === 'ffmpeg');
    run('ffmpeg', [
      '-v',
      'error',
      '-i',
      'in.wav',
      ...byFfmpeg.flatMap(({ options, file }) => [...options, file]),
    ]);
    for (const { program, options, file } of cases) {
      if (program !== 'ffmpeg') run(program, COMMANDS[program](options, file));
    }
    run('ffmpeg', [
      ...['-v', 'error'],
      ...cases.flatMap(({ name, file }) => [
        ...(/^(?!.*255).*opus/.test(name) ? ['-c:a', 'libopus', '-request_sample_fmt', 'flt'] : []),
        '-i',
        // ffmpeg loses silent and very large FLAC frames, so these files must equal their source.
        name.startsWith('flac') ? 'in.wav' : file,
      ]),
      ...cases.flatMap(({ file }, index) => ['-map', `${index}:a`, '-f', 'f32le', `${file}.raw`]),
    ]);

    withoutFfmpeg();
    const faults = [];
    for (const { name, file, tolerance } of cases) {
      const raw = new Float32Array(new Uint8Array(readFileSync(join(cwd, `${file}.raw`))).buffer);
      const fault = await faultIn(join(cwd, file), raw, shape, tolerance).catch(({ message }) => message);
      if (fault) faults.push(`${name}: ${fault}`);
    }
    expect(faults).toEqual([]);
  },
);
