import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { resample } from '../../src/audio/resample.js';
import { EndianNess, SampleType, SoundChunk } from '../../src/index.js';
import { Random } from '../../src/sound/dsp/random.js';
import { fanNoise } from '../../src/sound/synthetic/synthesize.js';
import { UNTHROTTLED } from '../../src/transport/back-pressure.js';
import { encodeFrame } from '../../src/wire/frame-encoder.js';
import { serverBus } from '../support/buses.js';
import { until } from '../support/waiting.js';
import {
  chunksOf,
  collect,
  namesOf,
  quickModel,
  rig,
  SCOPES,
  START,
  saved,
  sceneOf,
  send,
  unfinishedSound,
  wavOf,
} from './support.js';

const model = await quickModel();
const whistle = sceneOf('whistle');

async function recognizer(settings = {}) {
  const system = await rig();
  await system.start('recognizer', { model: await saved(model), ...settings });
  return system;
}

test('one sound has one label at every rate, channel count, sample type and byte order', async () => {
  const { hear, events, drain } = await recognizer();
  const loud = { ...whistle, samples: whistle.samples.subarray(48_000).map((sample) => 2 * sample) };
  const sounds = [16_000, 44_100, 48_000].map((rate) => resample(loud, rate));
  const encodings = Object.values(SampleType).flatMap((sampleType) =>
    Object.values(EndianNess).map((endianness) => ({ sampleType, endianness })),
  );
  for (const { samples, rate } of sounds) {
    const stereo = new Float32Array(2 * samples.length).map((_, index) => samples[index >> 1]);
    for (const [index, encoding] of encodings.entries()) {
      const mono = (index + (index >> 1)) % 2 === 0;
      await hear(mono ? { samples, rate } : { samples: stereo, rate, channels: 2 }, { encoding });
    }
  }
  await drain('recognizer');
  expect(namesOf(events)).toEqual(Array(36).fill('whistle'));
});

test("a click's create time is that of its sample, whatever the chunk size and the speed", async () => {
  const { start, bus, events, drain } = await rig();
  await start('detector');
  await start('features', { model: await saved(model) });
  await start('classifier', { model: await saved(model) });
  const samples = fanNoise(1.6, 0.002, new Random(1));
  const click = 40_321;
  for (let i = 0; i < 200; i++) samples[click + i] = 0.8 * (-0.98) ** i;
  const file = await wavOf({ samples, rate: 48_000 });
  const audio = await collect(bus, SCOPES.audio);
  for (const [chunk, rate] of [
    [0.0037, 1000],
    [0.02, 8],
    [0.171, 50],
    [10, 1000],
  ]) {
    audio.length = events.length = 0;
    await (await start('player', { file, chunk, rate })).ended;
    await drain('detector', 'features', 'classifier');
    expect(events.map(({ createTime }) => Math.round((createTime - audio[0].createTime) * 0.048))).toEqual([
      click,
    ]);
  }
});

test('each event names those that it came from, and a segment holds the very samples', async () => {
  const { start, bus, hear, events, segments, drain } = await rig();
  await start('detector');
  await start('features', { model: await saved(model) });
  await start('classifier', { model: await saved(model) });
  const [audio, features] = [await collect(bus, SCOPES.audio), await collect(bus, SCOPES.features)];
  const { id } = await hear(whistle);
  await drain('detector', 'features', 'classifier');

  const ids = (list) => list.map(({ eventId }) => eventId);
  const [segment] = segments;
  const first = Math.round((segment.createTime - START) * 0.048);
  const last = first + segment.data.sampleCount - 1;
  const sent = audio.flatMap(({ data }) => [...chunkToBlock(data).samples]);
  expect(chunkToBlock(segment.data).samples.every((sample, index) => sample === sent[first + index])).toBe(
    true,
  );
  expect(ids(segment.causes)).toEqual(ids(audio.slice(first / 4800, last / 4800 + 1)));
  expect(ids(features[0].causes)).toEqual(ids(segments));
  expect(ids(events[0].causes)).toEqual(ids([...features, ...segments]));
  expect(events[0].data).toMatchObject({ name: 'whistle', source: SCOPES.audio, sourceId: id });
});

test("the recognizer publishes each sound's audio, unless it has an output of its own", async () => {
  const { start, bus, hear, events, segments, drain } = await recognizer();
  await start('recognizer', { model: await saved(model), name: 'other', output: 'inprocess:/other' });
  const others = await collect(bus, '/other');
  await hear(whistle);
  await drain('recognizer', 'other');
  expect(segments).toHaveLength(1);
  expect(events[0].causes[0].eventId).toBe(segments[0].eventId);
  expect(others.find(({ scope }) => scope === '/other/').causes).toEqual([events[0].causes[1]]);
});

test('bad chunks and foreign payloads are skipped, with one warning for many', async () => {
  const { bus, hear, events, drain, warnings, call } = await recognizer();
  const stranger = await bus.informer(SCOPES.audio);
  for (let i = 0; i < 20; i++) {
    await stranger.publish('hello');
    await stranger.publish(SoundChunk.create({ data: new Uint8Array(3), sampleCount: 100 }));
    await stranger.publish(SoundChunk.create({ data: new Uint8Array(2), sampleCount: 1, rate: 0 }));
    await stranger.publish(Uint8Array.of(255, 1), { type: { ...SoundChunk, encode: (bytes) => bytes } });
  }
  await hear(whistle);
  await drain('recognizer');
  expect(namesOf(events)).toEqual(['whistle']);
  expect(warnings('FOREIGN_PAYLOAD')).toHaveLength(1);
  expect(warnings('INVALID_INPUT').map(({ msg }) => msg)).toEqual([
    expect.stringMatching(/sample_count 100/),
  ]);
  await call('recognizer', 'terminate');
  const counted = () => warnings('FOREIGN_PAYLOAD').reduce((sum, { count = 1 }) => sum + count, 0);
  await until(() => counted() === 20);
});

describe('a gap is reported, and the next sound is on time', () => {
  const chunks = chunksOf(whistle);
  const unusable = [SoundChunk.create({ data: new Uint8Array(1), sampleCount: 9 }), START];
  const slower = chunksOf(resample(whistle, 16_000), { frames: 1600 });
  const later = chunks.map(([chunk, time]) => [chunk, time + 60e6]);
  test.for([
    ['when the sender leaves chunks out', chunks.toSpliced(10, 2), { reason: 'lost', lost: 2 }, 1.5],
    ['when a chunk is unusable', chunks.with(2, unusable), { reason: 'lost', lost: 1 }, 1.5],
    ['when the format changes', [...chunks.slice(0, 5), ...slower.slice(5)], { reason: 'format' }, 1.5],
    ['when the capture time jumps', [...chunks.slice(0, 5), ...later.slice(5)], { reason: 'time' }, 61.5],
  ])('%s', async ([, sent, gap, onset]) => {
    const { bus, events, drain, warnings } = await recognizer();
    await send(await bus.informer(SCOPES.audio), sent);
    await drain('recognizer');
    expect(warnings('AUDIO_GAP')).toMatchObject([gap]);
    expect(namesOf(events)).toEqual(['whistle']);
    expect((events[0].createTime - START) / 1e6).toBeCloseTo(onset, 1);
  });

  test('when the bus loses chunks', async () => {
    const { bus, drain, warnings } = await recognizer();
    const elsewhere = await collect(bus, '/captured', { raw: true });
    await send(await bus.informer('/captured'), chunks.slice(0, 5));
    for (const event of elsewhere.toSpliced(2, 1)) {
      bus.router.publish(encodeFrame({ ...event, scope: SCOPES.audio }, event.data), UNTHROTTLED);
    }
    await drain('recognizer');
    expect(warnings('AUDIO_GAP')).toMatchObject([{ reason: 'lost', lost: 1 }]);
  });
});

describe('a sound that is still open comes out', () => {
  test('when the player reaches the end of its file', async () => {
    const { start, events, drain } = await recognizer();
    await (await start('player', { file: await wavOf(unfinishedSound()) })).ended;
    await drain('recognizer');
    expect(namesOf(events)).toEqual(['whistle']);
  });

  test('when another source falls silent', async () => {
    const { hear, events } = await recognizer({ idleTimeout: 0.1 });
    await hear(unfinishedSound());
    await until(() => events.length > 0);
    expect(events[0].data.duration).toBeCloseTo(0.4, 1);
  });

  test('when the component is terminated', async () => {
    const { hear, events, call, drain } = await recognizer();
    await hear(unfinishedSound());
    await drain('recognizer');
    expect(events).toEqual([]);
    await call('recognizer', 'terminate');
    await until(() => events.length > 0);
  });

  test('but not because the component was frozen for longer than the timeout', async () => {
    const { bus, events, drain } = await recognizer({ idleTimeout: 0.4 });
    const informer = await bus.informer(SCOPES.audio);
    const chunks = chunksOf(whistle, { frames: 960 });
    await send(informer, chunks.slice(0, 85));
    await drain('recognizer');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
    await sleep(1);
    await send(informer, chunks.slice(85));
    await drain('recognizer');
    expect(namesOf(events)).toEqual(['whistle']);
  });

  test('nor because a listener held the component back', async () => {
    const { bus, hear, segments, drain, start } = await rig();
    await start('detector', { idleTimeout: 0.4 });
    const stuck = await bus.reader(SCOPES.segments, { queue: { size: 1, stallTimeout: Infinity } });
    const informer = await bus.informer(SCOPES.audio);
    const chunks = chunksOf(whistle, { frames: 960 });
    await send(informer, chunks.slice(0, 85));
    await hear(sceneOf('knock', 'knock', 'knock'), { scope: `${SCOPES.audio}other` });
    await send(informer, chunks.slice(85));
    await sleep(700);
    expect(segments.length).toBeLessThan(4);
    await stuck.close();
    await drain('detector');
    expect(segments.filter(({ scope }) => scope === SCOPES.segments)).toHaveLength(1);
  });
});

test('robots that send at once each have a detector, and their own scope for results', async () => {
  const { bus, events, drain, warnings } = await recognizer();
  const labels = ['alarm', 'knock', 'whistle'];
  const streams = labels.map((label) => chunksOf(sceneOf(label)));
  const informer = await bus.informer(SCOPES.audio);
  for (let index = 0; streams.some((chunks) => chunks[index]); index++) {
    for (const [robot, { [index]: next }] of streams.entries()) {
      if (next) await informer.publish(next[0], { scope: `${SCOPES.audio}r${robot}`, createTime: next[1] });
    }
  }
  await drain('recognizer');
  expect(events.map(({ scope, data }) => [scope, data.source, data.name]).sort()).toEqual(
    labels.map((label, robot) => [`${SCOPES.soundEvents}r${robot}/`, `${SCOPES.audio}r${robot}/`, label]),
  );
  expect(warnings('AUDIO_GAP')).toEqual([]);
});

test('a detector whose output lies below its input does not hear itself', async () => {
  const { start, hear, bus, drain } = await rig();
  await start('detector', { input: 'inprocess:/nao' });
  const all = await collect(bus, '/nao/audition');
  await hear(whistle);
  await drain('detector', 'detector');
  expect(all.map(({ scope }) => scope)).toEqual([`${SCOPES.segments}audio/all/`]);
});

test('input and output may lie on different buses, and the methods are on both', async () => {
  const far = await serverBus();
  const { hear, events, call } = await recognizer({ input: 'inprocess:', output: far.uri });
  const arrived = await collect(far, SCOPES.soundEvents);
  await hear(whistle);
  await until(() => arrived.length > 0);
  expect(events).toEqual([]);
  expect(await call('recognizer', 'status')).toBe('running');
  expect(await (await far.remote('/recognizer/control')).call('status')).toBe('running');
});
