import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { writeWav } from '../../src/audio/file.js';
import { SampleType } from '../../src/index.js';
import { Random } from '../../src/sound/dsp/random.js';
import { scratchFolder } from '../support/folders.js';
import { until } from '../support/waiting.js';
import { collect, rig, SCOPES, wavOf } from './support.js';

const samplesOf = (events) => events.flatMap(({ data }) => [...chunkToBlock(data).samples]);
const isEnd = ({ userInfos }) => 'soundrec:end' in userInfos;
const level = (value, seconds = 1) => ({ samples: new Float32Array(1000 * seconds).fill(value), rate: 1000 });

async function player(settings) {
  const system = await rig();
  const [audio, ends] = [await collect(system.bus, SCOPES.audio), await collect(system.bus, '/player/end')];
  return {
    audio,
    ends,
    call: (...args) => system.call('player', ...args),
    ...(await system.start('player', settings)),
  };
}

test.for([
  [16, SampleType.SAMPLE_S16],
  [24, SampleType.SAMPLE_S24],
])(
  'a %i-bit WAV arrives sample for sample with its channels, and the player ends',
  async ([bits, sampleType]) => {
    const random = new Random(bits);
    const samples = new Float32Array(3 * 1001).map(() => random.below(2 ** bits) / 2 ** (bits - 1) - 1);
    const { audio, ended } = await player({
      file: await wavOf({ samples, rate: 8000, channels: 3 }, { bits }),
    });
    await ended;
    expect(samplesOf(audio)).toEqual([...samples]);
    expect(audio[0].data).toMatchObject({ channels: 3, rate: 8000, sampleType, sampleCount: 160 });
    expect(audio.map(({ createTime }) => createTime - audio[0].createTime)).toEqual(
      [0, 1, 2, 3, 4, 5, 6].map((n) => n * 20_000),
    );
    expect(audio.map(isEnd)).toEqual([...Array(6).fill(false), true]);
  },
);

test('it seeks and sets the volume while paused, and stays if told to', async () => {
  const { audio, ends, call } = await player({ file: await wavOf(level(0.5)), paused: true, stay: true });
  expect([await call('state'), await call('length'), await call('volume')]).toEqual(['paused', 1000n, 1]);
  await expect(call('volume', 1.01)).rejects.toThrow(/from 0 to 1/);
  await call('volume', 0.5);
  await call('seek', 900n);
  await call('play');
  await until(() => ends.length > 0);
  expect(samplesOf(audio)).toEqual(Array(100).fill(0.25));
  expect(await call('status')).toBe('running');
});

test.for(['stop', 'terminate'])(
  '%s() in the middle of a file marks the end of the stream',
  async (method) => {
    const { audio, call } = await player({ file: await wavOf(level(0.5, 100)), rate: 1 });
    await until(() => audio.length > 0);
    await call(method);
    expect((await until(() => audio.find(isEnd))).data.sampleCount).toBe(0);
  },
);

test('load takes the files within its folder, and no others', async () => {
  const root = scratchFolder({ 'music/sub/notes.wav': 'no audio', 'music-private/keep': '' });
  const folder = join(root, 'music');
  for (const name of ['music/sub/..a.wav', 'outside.wav', 'music-private/b.wav'])
    await writeWav(join(root, name), level(0.5));
  symlinkSync(join(root, 'outside.wav'), join(folder, 'link.wav'));
  symlinkSync(root, join(folder, 'up'));
  symlinkSync('sub/..a.wav', join(folder, 'inner.wav'));
  const { audio, ends, call } = await player({ folder });
  const outside = [
    '../outside.wav',
    join(root, 'outside.wav'),
    '../music-private/b.wav',
    'link.wav',
    'up/outside.wav',
  ];
  for (const name of [...outside, '../missing.wav', 'sub', '', 'a\0b']) {
    await expect(call('load', name)).rejects.toThrow(/is no file within the player's folder/);
  }
  for (const name of ['sub/..a.wav', 'sub/../inner.wav']) expect(await call('load', name)).toBe(true);
  await expect(call('load', 'sub/notes.wav')).rejects.toThrow(/notes.wav/);
  await call('play');
  await until(() => ends.length > 0);
  expect(samplesOf(audio)).toHaveLength(1000);
});

test('without a folder it loads nothing', async () => {
  const file = await wavOf(level(0));
  const { call } = await player({ file, paused: true });
  await expect(call('load', file)).rejects.toThrow(/--folder/);
});
