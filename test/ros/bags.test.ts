import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import rosmsg from '@foxglove/rosmsg';
import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import zstd from '@foxglove/wasm-zstd';
import { McapWriter, TempBuffer } from '@mcap/core';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { openAudioFile } from '../../src/audio/file.js';
import { joinSamples } from '../../src/audio/sound.js';
import { chunkOf } from '../../src/recording/event-details.js';
import { exportSoundbank } from '../../src/recording/export/soundbank.js';
import { exportWav } from '../../src/recording/export/wav.js';
import { descriptorSet } from '../../src/recording/mcap/descriptors.js';
import { Replay } from '../../src/recording/replay.js';
import { summarize } from '../../src/recording/summary.js';
import { collect } from '../components/support.js';
import { all, noise, opened, saved, scene } from '../recording/support.js';
import { openBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { rsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { audioBuffers, audioInfo, bytesOf, digest, header, int16, mp3Of, pieces } from './support.js';

const START = 1_700_000_000;
const PART = `\n${'='.repeat(80)}\nMSG: `;
const TIME = `${PART}builtin_interfaces/Time\nint32 sec\nuint32 nanosec`;
const HEADER = `${PART}std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id${TIME}`;

/** A topic's type as rosbag2 stores it. */
function cdr(name, text) {
  const writer = new MessageWriter(rosmsg.parse(text, { ros2: true }));
  return {
    name,
    encoding: 'ros2msg',
    data: Buffer.from(text),
    messageEncoding: 'cdr',
    write: (value) => writer.writeMessage(value),
  };
}

const BUFFER = cdr(
  'naoqi_bridge_msgs/msg/AudioBuffer',
  `std_msgs/Header header\nuint16 frequency # Hz\nuint8 CHANNEL_FRONT_LEFT=0\nuint8[] channel_map\nint16[] data${HEADER}`,
);
const DATA = cdr('audio_common_msgs/msg/AudioData', 'uint8[] data');
const STAMPED = cdr(
  'audio_common_msgs/msg/AudioDataStamped',
  `std_msgs/Header header\naudio_common_msgs/AudioData audio${PART}audio_common_msgs/AudioData\nuint8[] data${HEADER}`,
);
const INFO = cdr(
  'audio_common_msgs/msg/AudioInfo',
  'uint8 channels\nuint32 sample_rate\nstring sample_format\nuint32 bitrate\nstring coding_format',
);
const TEXT = cdr('std_msgs/msg/String', 'string data');

/** `messages` are `[seconds after START, topic, type, value]`. */
async function bag(messages, options = {}) {
  await zstd.isLoaded;
  const writable = new TempBuffer();
  const compressChunk = (bytes) => ({ compression: 'zstd', compressedData: zstd.compress(bytes) });
  const writer = new McapWriter({ writable, chunkSize: 20_000, compressChunk, ...options });
  await writer.start({ profile: 'ros2', library: 'test' });
  const channels = new Map();
  for (const [at, topic, type, value] of messages.toSorted((a, b) => a[0] - b[0])) {
    if (!channels.has(topic)) {
      const { messageEncoding } = type;
      const schemaId = await writer.registerSchema(type);
      channels.set(
        topic,
        await writer.registerChannel({ topic, schemaId, messageEncoding, metadata: new Map() }),
      );
    }
    const logTime = BigInt(START) * 10n ** 9n + BigInt(Math.round(at * 1e9));
    await writer.addMessage({
      channelId: channels.get(topic),
      sequence: 0,
      logTime,
      publishTime: logTime,
      data: type.write(value),
    });
  }
  await writer.end();
  return Buffer.from(writable.get());
}

const naoqi = (block, topic = '/audio', type = BUFFER) =>
  audioBuffers(2, block, { start: START, frames: 1600, jitter: 0.03 }).map((value) => {
    const { sec, nanosec } = value.header.stamp;
    return [sec - START + nanosec / 1e9, topic, type, value];
  });

/** Both topics of audio_capture, with `size` bytes every `seconds`. */
const capture = (bytes, size, seconds, from = 0) =>
  pieces(bytes, size).flatMap((data, index) => [
    [from + (index + 1) * seconds, '/audio', DATA, { data }],
    [
      from + (index + 1) * seconds,
      '/audio_stamped',
      STAMPED,
      { header: header(2, START + from + index * seconds), audio: { data } },
    ],
  ]);

const blocksOf = async (recording, ...window) =>
  (await all(recording.events(...window))).map(({ frame }) => chunkToBlock(chunkOf(frame)));
const samplesOf = async (recording) => joinSamples((await blocksOf(recording)).map(({ samples }) => samples));

const BLOCK = { samples: noise(4 * 16_000), rate: 16_000, channels: 4 };

test("a bag's folder gives a summary, one seamless WAV file and a replay", async () => {
  const messages = [[0, '/chat', TEXT, { data: 'hello' }], ...naoqi(BLOCK)];
  const folder = scratchFolder({
    'metadata.yaml': '',
    'walk_0.mcap': await bag(messages.slice(0, 5)),
    'walk_1.mcap': await bag(messages.slice(5)),
  });
  const recording = await opened(folder);
  expect(await summarize(recording)).toMatchObject({
    format: 'MCAP, a ROS bag, in 2 files',
    scopes: [{ scope: '/nao/audio/all/', topic: '/audio', type: BUFFER.name, events: 10, audio: 1 }],
  });
  const file = join(scratchFolder(), 'walk.wav');
  expect(await all(exportWav(recording, file))).toMatchObject([{ channels: 4, frames: 16_000, gaps: [] }]);
  const written = await all((await openAudioFile(file)).blocks());
  expect(digest(joinSamples(written.map(({ samples }) => samples)))).toBe(digest(BLOCK.samples));
  expect(recording.warnings).toEqual([expect.stringMatching(/left out: \/chat \(std_msgs\/msg\/String\)/)]);

  const bus = await openBus('inprocess:');
  const chunks = await collect(bus, '/nao/audio/all/');
  const replay = await Replay.open(recording, bus, { rate: 100 });
  replay.playback.play();
  await until(() => chunks.length === 10);
  await replay.close();
  expect(chunks.map(({ createTime }) => createTime - chunks[0].createTime)).toEqual(
    chunks.map((_, at) => at * 100_000),
  );
});

test('MP3 that spans two files gives a soundbank, with each sound once and at its time', async (context) => {
  const messages = capture(mp3Of(context, scene(6, [2, 4])), 720, 0.036);
  const folder = scratchFolder({
    'a_0.mcap': await bag(messages.slice(0, 120)),
    'a_1.mcap': await bag(messages.slice(120)),
  });
  const [recording, bank] = [await opened(folder), join(scratchFolder(), 'bank')];
  expect(await exportSoundbank(recording, bank)).toEqual(new Map([['unlabelled', 2]]));
  expect(readdirSync(join(bank, 'unlabelled')).filter((name) => name.endsWith('.wav'))).toHaveLength(2);
  const [{ frame }] = await all(recording.events());
  const onset = (await samplesOf(recording)).findIndex((sample) => Math.abs(sample) > 0.1) / 16_000;
  expect(frame.createTime / 1e6 + onset - START).toBeCloseTo(2, 2);
  expect(recording.warnings).toEqual([]);
});

test('the AudioInfo of the time holds, though it is recorded late or lies before the window', async () => {
  const bytes = bytesOf(int16(noise(16_000)));
  const recording = await opened(
    saved(
      await bag([
        ...capture(bytes, 1600, 0.1),
        [0.5, '/audio_info', INFO, audioInfo('wave', 8000)],
        [3, '/audio_info', INFO, audioInfo('wave', 4000, 2)],
        ...capture(bytes, 1600, 0.1, 3),
      ]),
    ),
  );
  const formats = async (...window) =>
    (await blocksOf(recording, ...window)).map(({ rate, channels }) => `${rate} ${channels}`);
  expect(await formats()).toEqual([...Array(20).fill('8000 1'), ...Array(20).fill('4000 2')]);
  expect(new Set(await formats(4e6))).toEqual(new Set(['4000 2']));
});

test('PCM without an AudioInfo draws a warning, and --pcm puts it right', async () => {
  const path = saved(await bag(capture(bytesOf(int16(noise(9600))), 1920, 0.01)));
  const recording = await opened(path);
  expect((await blocksOf(recording))[0].rate).toBe(16_000);
  expect(recording.warnings).toEqual([expect.stringMatching(/read as --pcm 16000,1,s16le/)]);
  const { stdout, stderr } = await rsb(['recording', 'info', path, '--pcm', '48000,2']);
  expect([stdout, stderr]).toEqual([expect.stringMatching(/0\.100\n.*is the topic \/audio_stamped/), '']);
});

const rawAudio = protobuf
  .parse(
    `syntax = "proto3"; package foxglove;
    message Time { int64 seconds = 1; int32 nanos = 2; }
    message RawAudio { Time timestamp = 1; bytes data = 2; string format = 3; fixed32 sample_rate = 4; fixed32 number_of_channels = 5; }`,
    { keepCase: true },
  )
  .root.resolveAll()
  .lookupType('foxglove.RawAudio');

const RAW_AUDIO = {
  cdr: cdr(
    'foxglove_msgs/msg/RawAudio',
    `builtin_interfaces/Time timestamp\nuint8[] data\nstring format\nuint32 sample_rate\nuint32 number_of_channels${TIME}`,
  ),
  protobuf: {
    ...{
      name: 'foxglove.RawAudio',
      encoding: 'protobuf',
      messageEncoding: 'protobuf',
      data: descriptorSet(rawAudio),
    },
    write: ({ timestamp, ...value }) =>
      rawAudio.encode({ ...value, timestamp: { seconds: timestamp.sec, nanos: timestamp.nanosec } }).finish(),
  },
  json: {
    ...{
      name: 'foxglove.RawAudio',
      encoding: 'jsonschema',
      messageEncoding: 'json',
      data: Buffer.from('{}'),
    },
    write: ({ timestamp: { sec, nanosec }, data, ...value }) =>
      Buffer.from(
        JSON.stringify({
          ...value,
          timestamp: { sec, nsec: nanosec },
          data: Buffer.from(data).toString('base64'),
        }),
      ),
  },
};

test.for(Object.keys(RAW_AUDIO))('RawAudio in %s keeps its samples and its times', async (encoding) => {
  const messages = pieces(bytesOf(int16(BLOCK.samples)), 32_000).map((data, at) => [
    (at + 1.5) / 4,
    '/mic',
    RAW_AUDIO[encoding],
    {
      timestamp: header(2, START + at / 4).stamp,
      data,
      format: 'pcm-s16',
      sample_rate: 16_000,
      number_of_channels: 4,
    },
  ]);
  const recording = await opened(saved(await bag(messages)));
  expect(digest(await samplesOf(recording))).toBe(digest(BLOCK.samples));
  expect((await all(recording.events())).map(({ frame }) => frame.createTime / 1e6 - START)).toEqual([
    0, 0.25, 0.5, 0.75,
  ]);
});

test('a ROS 1 bag that was converted to MCAP is read', async () => {
  // seq, stamp and an empty frame; 16,000 Hz; one channel; two samples
  const bytes = Buffer.from(
    '07000000 00f15365 00000000 00000000 803e 01000000 00 02000000 0040 00c0'.replaceAll(' ', ''),
    'hex',
  );
  const type = {
    name: 'naoqi_bridge_msgs/AudioBuffer',
    encoding: 'ros1msg',
    messageEncoding: 'ros1',
    data: Buffer.alloc(0),
    write: () => bytes,
  };
  const recording = await opened(saved(await bag([[0, '/audio', type]])));
  expect(await blocksOf(recording)).toEqual([
    { samples: Float32Array.of(0.5, -0.5), rate: 16_000, channels: 1 },
  ]);
});

test('a bag without definitions, and one that was never closed, are read', async () => {
  const bare = await bag(naoqi(BLOCK, '/audio', { ...BUFFER, encoding: '', data: Buffer.alloc(0) }));
  expect(digest(await samplesOf(await opened(saved(bare))))).toBe(digest(BLOCK.samples));
  const whole = await bag(naoqi(BLOCK));
  const cut = await opened(saved(whole.subarray(0, whole.length / 2)));
  expect(digest(await samplesOf(cut))).toBe(digest(BLOCK.samples.subarray(0, 4 * 6400)));
  expect(cut.warnings).toEqual([expect.stringMatching(/unfinished/)]);
});

test('several microphones get a scope each, and what cannot be decoded is named', async () => {
  const packed = { ...DATA, write: (value) => zstd.compress(DATA.write(value)) };
  const recording = await opened(
    saved(
      await bag([
        ...naoqi(BLOCK, '/head/audio'),
        [
          0.55,
          '/head/audio',
          { ...BUFFER, write: (value) => BUFFER.write(value).subarray(0, 50) },
          naoqi(BLOCK)[0][3],
        ],
        ...naoqi(BLOCK, '/base/audio'),
        [0, '/arm/audio_info', INFO, audioInfo('flac')],
        [0.1, '/arm/audio', DATA, { data: [1, 2] }],
        [0.2, '/leg/audio', packed, { data: [1, 2] }],
      ]),
    ),
  );
  expect((await summarize(recording)).scopes).toMatchObject([
    { scope: '/nao/audio/all/base_audio/', audio: 1 },
    { scope: '/nao/audio/all/head_audio/', audio: 1 },
  ]);
  expect(recording.warnings).toEqual([
    expect.stringMatching(/\/arm\/audio is coded as "flac"/),
    expect.stringMatching(/\/leg\/audio.*each message is compressed.*ros2 bag convert/),
    expect.stringMatching(/\/head\/audio.*damaged/),
  ]);
});
