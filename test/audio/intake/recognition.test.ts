// The intake as each of its users meets it: recordings, clips, data sets and live components.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import detector from '../../../components/detector.js';
import player from '../../../components/player.js';
import { defineComponent, inputs, testComponent } from '../../../src/component-api.js';
import { chunkToBlock, type Model, readClip, recognize, train, writeWav } from '../../../src/sound/index.js';
import { scratchFolder } from '../../support/folders.js';
import { LOCALLY, labelledSounds, QUICK_RECIPE, sceneOf, synthetic } from '../../support/labelled-sounds.js';
import { rsb } from '../../support/processes.js';
import { until } from '../../support/waiting.js';
import { largestDifference, noise } from '../signals.js';
import { blockOf, in16Bits, plus, RATE, scaled } from './support.js';

const KINDS = ['rising', 'knock', 'buzz'];
const SCENE = in16Bits(sceneOf(KINDS).samples);

const loudspeaker = ({ length }) => noise(RATE, length / RATE, 0.5, 3);

/** Ways to spoil a signal: the channels, the choice that goes with them, and the fault to be told. */
const SPOILED = [
  [
    'faint, with a drifting offset',
    (samples) => [plus(scaled(samples, 0.01), (t) => -0.05 + 0.005 * t)],
    undefined,
    [],
  ],
  ['beside its inverse', (samples) => [samples, scaled(samples, -1)], undefined, ['inverted-channel']],
  [
    'beside a loudspeaker that is left out',
    (samples) => [loudspeaker(samples), samples, samples],
    [1, 2],
    [],
  ],
];

async function wavOf(channels, path = join(scratchFolder(), 'sound.wav')) {
  await writeWav(path, blockOf(channels), { bits: 24 });
  return path;
}

let model: Model;
beforeAll(async () => {
  model = await train(labelledSounds(KINDS, 4), { recipe: { ...QUICK_RECIPE, unknown: 0 }, ...LOCALLY });
});

test.for(SPOILED)(
  'a recording and a clip are named rightly when %s',
  async ([, spoil, useChannels, kinds]) => {
    const faults = [];
    const options = { useChannels, onFault: ({ kind }) => faults.push(kind) };
    const labels = [];
    for await (const { label } of recognize(model, await wavOf(spoil(SCENE)), options)) labels.push(label);
    const clean = synthetic('buzz', 9);
    const clip = await readClip({ file: await wavOf(spoil(clean.samples)) }, options);
    expect(labels).toEqual(KINDS);
    expect(model.classify(clip)).toMatchObject({
      label: 'buzz',
      confidence: expect.closeTo(model.classify(clean).confidence, 1),
    });
    expect(faults).toEqual([...kinds, ...kinds]);
  },
);

test('training takes the chosen channels, and tells of faults also from the cache', async () => {
  const [folder, cache] = [scratchFolder(), scratchFolder()];
  for (const [
    index,
    {
      sound: { samples },
      labels,
    },
  ] of labelledSounds(KINDS, 2).entries()) {
    mkdirSync(join(folder, labels.class), { recursive: true });
    await wavOf(
      [samples, scaled(samples, -1), loudspeaker(samples)],
      join(folder, labels.class, `${index}.wav`),
    );
  }
  const learned = async (useChannels) => {
    const told = [];
    const recipe = { ...QUICK_RECIPE, augment: false };
    const trained = await train(folder, {
      recipe,
      threads: 0,
      cache,
      useChannels,
      onFault: ({ kind }, file) => told.push(`${kind} ${file}`),
    });
    return { told, answer: trained.classify(synthetic('knock', 9)) };
  };
  const [first, again, single] = [await learned([0, 1]), await learned([0, 1]), await learned([0])];
  expect(first.told).toHaveLength(6);
  expect(first.told).toContain(`inverted-channel ${join(folder, 'rising', '0.wav')}`);
  expect(again).toEqual(first);
  expect(single).toEqual({ told: [], answer: first.answer });
});

test('rsb sound recognize takes --use-channels, and warns on stderr', async () => {
  const path = join(scratchFolder(), 'sounds.model');
  await model.save(path);
  const file = await wavOf([loudspeaker(SCENE), SCENE, scaled(SCENE, -1)]);
  const { code, stdout, stderr } = await rsb([
    'sound',
    'recognize',
    '--model',
    path,
    '--use-channels',
    '1-2',
    file,
  ]);
  expect([code, stdout.match(/[a-z]+/g)]).toEqual([0, KINDS]);
  expect(stderr).toMatch(/^rsb: .*sound.wav: Channel 2 is inverted.*--use-channels 1\.\n$/);
});

test('a live detector takes --use-channels, and logs what is wrong', async () => {
  const running = await testComponent(detector, { useChannels: '1-2' });
  await running.hear(blockOf([loudspeaker(SCENE), SCENE, scaled(SCENE, -1)]));
  await running.stop();
  expect(running.events).toHaveLength(KINDS.length);
  expect(running.logged.filter(({ level }) => level >= 40)).toMatchObject([
    { code: 'SIGNAL_FAULT', kind: 'inverted-channel', channels: [2] },
  ]);
});

test("the player and a user's component pass on the chosen channels' own samples", async () => {
  const own = in16Bits(plus(noise(RATE, 0.02, 0.01), () => 0.25));
  const channels = [loudspeaker(own), own];
  const playing = await testComponent(player, { file: await wavOf(channels), useChannels: '1', stay: true });
  await until(() => playing.events.length > 0);
  await playing.stop();
  const blocks = [chunkToBlock(playing.events[0].data)];
  const start = ({ input }) => input.onStream(() => (block) => blocks.push(block));
  const listening = await testComponent(defineComponent({ name: 'meter', input: inputs.audio, start }), {
    useChannels: '1',
  });
  await listening.hear(blockOf(channels));
  await listening.stop();
  expect(blocks.map(({ samples }) => largestDifference(samples, own))).toEqual([0, 0]);
});
