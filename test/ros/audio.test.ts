import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { joinSamples } from '../../src/audio/sound.js';
import { parsePcm } from '../../src/ros/audio/coding.js';
import { RosAudio } from '../../src/ros/audio/stream.js';
import { audioTopics } from '../../src/ros/audio/topics.js';
import { bridgeAddress } from '../../src/ros/bridge/dial.js';
import { chooseTopic } from '../../src/ros/discovery.js';
import { noise } from '../recording/support.js';
import {
  audioBuffers,
  audioInfo,
  bytesOf,
  DATA,
  header,
  INFO,
  int16,
  mp3Of,
  pieces,
  STAMPED,
} from './support.js';

const START = 1_800_000_000;
const RATE = 8000;
const FRAMES = 800;

async function opened(options) {
  const warnings = [];
  const audio = await RosAudio.open({ topic: '/audio', warn: (code) => warnings.push(code), ...options });
  onTestFinished(() => audio.close());
  return Object.assign(audio, { warnings });
}

const samplesOf = (blocks) => joinSamples(blocks.map(({ block }) => block.samples));

/** Seconds by which each of `count` buffers of 0.1 s is timed later than an unbroken stream from START has it. */
async function errorsOf(
  count,
  { stamp = (end) => end, arrival = (end) => end, version = 2, keep = () => true },
) {
  const audio = await opened();
  const indices = Array.from({ length: count }, (_, index) => index).filter(keep);
  const blocks = indices.flatMap((index) => {
    const end = (index + 1) / 10;
    const message = stamp
      ? {
          header: header(version, START + stamp(end), index),
          frequency: RATE,
          channel_map: [0],
          data: new Int16Array(FRAMES),
        }
      : { data: new Uint8Array(2 * FRAMES) };
    if (index === 0) audio.describe(audioInfo('wave', RATE));
    return audio.push(message, START + arrival(end));
  });
  blocks.push(...audio.flush());
  expect(blocks).toHaveLength(indices.length);
  return blocks.map(({ createTime }, at) => createTime / 1e6 - START - indices[at] / 10);
}

const worst = (errors) => Math.max(...errors.map(Math.abs));
const worstStep = (errors) => worst(errors.slice(1).map((error, at) => error - errors[at]));
const jittered = (end) => end + 0.06 * ((end * 6.18) % 1);
const stalled = (end) => (end > 2 && end < 5.2 ? 5 + (end - 2) / 16 : end);

test('stamps that are up to 60 ms late give times that move by a millisecond at most, and settle', async () => {
  const errors = await errorsOf(300, { stamp: jittered, arrival: (end) => jittered(end) + 0.2 });
  expect(worstStep(errors)).toBeLessThan(0.00101);
  expect(worst(errors.slice(200))).toBeLessThan(0.006);
});

test.for([
  ['the network', { arrival: stalled }],
  ['the driver', { stamp: stalled, arrival: stalled }],
  ['audio without stamps', { stamp: null, arrival: stalled }],
])('a stall of three seconds in %s leaves no gap', async ([, timing]) => {
  expect(worst(await errorsOf(100, timing))).toBeLessThan(0.01);
});

test.for([{}, { stamp: null }])('a real break is put where it happened (%o)', async (timing) => {
  expect(worst(await errorsOf(100, { ...timing, keep: (index) => index < 23 || index >= 47 }))).toBeLessThan(
    1e-4,
  );
});

test("a single lost buffer shows in ROS 1's count", async () => {
  expect(worst(await errorsOf(50, { version: 1, keep: (index) => index !== 20 }))).toBeLessThan(1e-4);
});

test.for([
  ['an hour behind', (end) => end - 3600],
  ['set forward', (end) => end + (end > 3 ? 86_400 : 0)],
  ['set back', (end) => end - (end > 3 ? 86_400 : 0)],
])("times are ours though the robot's clock is %s", async ([, stamp]) => {
  expect(worst(await errorsOf(100, { stamp }))).toBeLessThan(0.001);
});

test('a microphone that runs 0.05 % slow is followed', async () => {
  const errors = await errorsOf(3000, { stamp: (end) => end * 1.0005, arrival: (end) => end * 1.0005 });
  expect(errors.at(-1)).toBeCloseTo(0.15, 2);
  expect(worstStep(errors)).toBeLessThan(0.001);
});

test('PCM comes out whole, however it is cut into messages', async () => {
  const samples = noise(600);
  const audio = await opened({ pcm: parsePcm('8000, 3, S16LE') });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1300 }), (size) => {
      const blocks = pieces(bytesOf(int16(samples)), size).flatMap((data) => audio.push({ data }, START));
      expect(samplesOf(blocks)).toEqual(samples);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test.for([
  ['F32LE', bytesOf(Float32Array.of(0.5)), 24],
  ['S24LE', Uint8Array.of(0, 0, 0x40), 24],
  ['S24_32LE', Uint8Array.of(0, 0, 0x40, 0), 24],
  ['S16BE', Uint8Array.of(0x40, 0), 16],
  ['U8', Uint8Array.of(0xc0), 16],
])("GStreamer's %s is understood", async ([format, data, bits]) => {
  const audio = await opened();
  audio.describe(audioInfo('wave', RATE, 1, format));
  expect(audio.push({ data }, START)).toMatchObject([{ bits, block: { samples: Float32Array.of(0.5) } }]);
});

test('PCM waits for an AudioInfo that comes late, and else is taken as usual with a warning', async () => {
  const data = bytesOf(int16(noise(8000, { level: 0.001 })));
  const [told, untold] = [await opened({ infoWait: 6 }), await opened({ infoWait: 6 })];
  for (const audio of [told, untold]) expect(audio.push({ data }, START)).toEqual([]);
  told.describe(audioInfo('wave', 8000));
  expect(told.push({ data }, START + 1).map(({ block }) => block.rate)).toEqual([8000, 8000]);
  untold.push({ data }, START + 6);
  expect([told.warnings, untold.warnings]).toEqual([[], ['ROS_FORMAT_ASSUMED']]);
  expect(untold.flush()[0].block).toMatchObject({ rate: 16_000, channels: 1 });
});

const sweep = {
  rate: 16_000,
  samples: Float32Array.from({ length: 32_000 }, (_, at) => 0.5 * Math.sin(at * at * 1e-5)),
};

test('MP3 is recognised without an AudioInfo, and timed without the delay of its coding', async (context) => {
  const audio = await opened({ infoWait: 6 });
  // At this bit rate a frame has 720 bytes and lasts 36 ms.
  const blocks = pieces(mp3Of(context, sweep), 720).flatMap((data, index) =>
    audio.push({ header: header(2, START + index * 0.036), audio: { data } }, START + (index + 1) * 0.036),
  );
  const lead = Math.round((START - blocks[0].createTime / 1e6) * sweep.rate);
  const decoded = samplesOf(blocks).subarray(lead + 1000, lead + 30_000);
  expect(decoded).toHaveLength(29_000);
  expect(
    decoded.reduce((most, sample, at) => Math.max(most, Math.abs(sample - sweep.samples[at + 1000])), 0),
  ).toBeLessThan(0.05);
  expect(audio.warnings).toEqual([]);
});

test('MP3 may be joined anywhere, cut anyhow and have a hole', async (context) => {
  const mp3 = mp3Of(context, sweep);
  await fc.assert(
    fc.asyncProperty(
      fc.nat(2000),
      fc.integer({ min: 50, max: 5000 }),
      fc.nat(900),
      async (from, size, hole) => {
        const audio = await opened();
        const bytes = Buffer.concat([mp3.subarray(from, 20_000), mp3.subarray(20_000 + hole)]);
        const blocks = pieces(bytes, size).flatMap((data) => audio.push({ data }, START));
        expect(samplesOf(blocks).length).toBeGreaterThan(28_000);
        expect(audio.warnings).toEqual([]);
      },
    ),
    { seed: 1, numRuns: 10 },
  );
});

const [buffer] = audioBuffers(2, { samples: noise(8), rate: RATE, channels: 4 }, { start: START });

test.for([
  [audioInfo('opus'), { data: [1, 2] }, /coded as "opus".*format:=wave/],
  [audioInfo('wave', 0), { data: [1, 2] }, /AudioInfo of \/audio is unusable.*--pcm/],
  [audioInfo('mp3'), { data: new Uint8Array(50_000) }, /should be MP3.*--pcm/],
  [undefined, { data: Buffer.from('OggS....') }, /coded as "ogg"/],
  [undefined, { ...buffer, data: new Int16Array(7) }, /do not divide into 4/],
  [undefined, { ...buffer, channel_map: [] }, /has 0 channels/],
  [undefined, { data: [], format: 'opus', number_of_channels: 1 }, /"opus".*pcm-s16/],
  [undefined, { data: [1], width: 1 }, /holds no audio.*AudioBuffer/],
])('what cannot be decoded is explained (%#)', async ([info, message, explanation]) => {
  const audio = await opened();
  audio.describe(info);
  expect(() => audio.push(message, START)).toThrow(explanation);
});

test('any message is either decoded or refused with an InputError', async () => {
  const audio = await opened();
  const keys = [
    'header',
    'frequency',
    'channelMap',
    'data',
    'audio',
    'format',
    'number_of_channels',
    'timestamp',
  ];
  const value = fc.oneof(fc.jsonValue(), fc.uint8Array(), fc.constantFrom(16_000, 'pcm-s16', 2n ** 60n));
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...keys), value), (message) => {
      try {
        for (const { createTime } of audio.push(message, START)) expect(createTime).toBeGreaterThan(0);
      } catch (error) {
        expect(error.code).toBe('INVALID_INPUT');
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('each source counts once, and gets its own AudioInfo', () => {
  const topics = {
    '/a/audio': DATA,
    '/a/audio_stamped': STAMPED,
    '/a/audio_info': INFO,
    '/b/raw': DATA,
    '/b/format': INFO,
    '/c/audio': DATA,
  };
  const all = Object.entries(topics).map(([name, type]) => ({ name, type }));
  expect(audioTopics(all).map(({ name, info }) => [name, info])).toEqual([
    ['/a/audio_stamped', '/a/audio_info'],
    ['/b/raw', '/b/format'],
    ['/c/audio', undefined],
  ]);
});

const topicsOf = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

test.for([
  ['/a/mic', '/a/audio_stamped'],
  ['/a/audio', '/a/mic_with_time'],
])("audio_capture's topics are one source, also as %s and %s", ([plain, stamped]) => {
  const all = topicsOf({ [plain]: DATA, [stamped]: STAMPED, '/a/audio_info': INFO });
  expect(chooseTopic(all, undefined)).toMatchObject({ name: stamped, info: '/a/audio_info' });
  expect(chooseTopic(all, plain)).toMatchObject({ name: plain, info: '/a/audio_info' });
});

test("respeaker_ros's channels and speech are no sources of their own, and its raw audio has its own AudioInfo", () => {
  const basic = { '/audio': DATA, '/audio/channel0': DATA, '/audio/channel1': DATA, '/speech_audio': DATA };
  expect(chooseTopic(topicsOf(basic), undefined).name).toBe('/audio');
  const raw = { '/audio_raw': DATA, '/speech_audio_raw': DATA, '/audio_info': INFO, '/audio_info_raw': INFO };
  const all = topicsOf({ ...basic, ...raw });
  expect(() => chooseTopic(all, undefined)).toThrow(/--topic: \/audio \(\S+\), \/audio_raw \(\S+\)\.$/);
  expect(['/audio', '/audio_raw', '/audio/channel1'].map((name) => chooseTopic(all, name).info)).toEqual([
    '/audio_info',
    '/audio_info_raw',
    undefined,
  ]);
});

test('an address may leave out the scheme and the port, and its name keeps no secret', async () => {
  const hrefOf = async (text) => (await bridgeAddress(text)).href;
  expect(await hrefOf('robot')).toBe('ws://robot:9090/');
  expect(await hrefOf('WS://[::1]')).toBe('ws://[::1]:9090/');
  expect(await hrefOf('wss://robot:443/ros')).toBe('wss://robot/ros');
  expect((await bridgeAddress('wss://me:secret@robot/ros?token=secret')).name).toBe('wss://robot:9090/ros');
  for (const text of ['http://robot:11311', 'robot:11311', '', 'ws://a b'])
    await expect(hrefOf(text)).rejects.toThrow(/Give the address of rosbridge/);
});
