import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import recognizer from '../../../components/recognizer.js';
import { testComponent } from '../../../src/component-api.js';
import { taughtModelPath } from '../../../src/hearing/model/source.js';
import { segmentChunk } from '../../../src/hearing/segments.js';
import { Lesson } from '../../../src/payload/generated/messages.js';
import { builtInModel, loadModel, readClip, readDataset, recognize } from '../../../src/sound/index.js';
import { builtInConfidences } from '../../../src/sound/name/built-in/confidence.js';
import { BUILT_IN_SOUNDS } from '../../../src/sound/name/built-in/sounds.js';
import { parseClassNames } from '../../../src/sound/name/tag/class-names.js';
import { scratchFolder } from '../../support/folders.js';
import { tone } from '../../support/labelled-sounds.js';
import { needShared } from '../../support/needs.js';
import { tinyCheckpointFile } from '../../support/tiny-checkpoint.js';
import { tinyNetworkFile } from '../../support/tiny-network.js';

async function eventsOf(model, sound) {
  const events = [];
  for await (const event of recognize(model, sound)) if (event.label !== 'unknown') events.push(event);
  return events;
}

test('a class keeps the very name that was listed, and a misspelt one gets the nearest', async () => {
  const network = tinyCheckpointFile();
  const labels = async (...lists) => (await builtInModel(lists, { network })).labels;
  expect(await labels('Smoke Alarm, dog;', 'DOG,baby_cry')).toEqual(['Smoke Alarm', 'dog', 'baby_cry']);
  expect(await labels('all')).toEqual(Object.keys(BUILT_IN_SOUNDS));
  await expect(labels('dorbell')).rejects.toThrow(/"dorbell"\. Did you mean "doorbell"/);
  await expect(labels('moo')).rejects.toThrow(/class_labels_indices.csv beside/);
  await expect(labels(' ,')).rejects.toThrow(/is empty/);

  const names = Array.from({ length: 527 }, (_, index) => `Class ${index}`)
    .with(9, 'Bee, wasp')
    .with(11, 'Moo');
  writeFileSync(join(dirname(network), 'class_labels_indices.csv'), names.join('\n'));
  const { data } = await builtInModel(['moo,dog,Bee, wasp'], { network });
  expect(data.classes.map(({ label, builtIn }) => [label, builtIn.classes])).toEqual([
    ['moo', [11]],
    ['dog', BUILT_IN_SOUNDS.dog.classes],
    ['Bee, wasp', [9]],
  ]);
  await expect(labels('wasps')).rejects.toThrow(/Did you mean "Bee, wasp"/);
  await expect(builtInModel(['dog'], { network: tinyNetworkFile() })).rejects.toThrow(
    /AudioSet's 527 classes/,
  );
});

test('a rival class speaks against a sound, unless it is kin or goes with anything', () => {
  const confidenceIn = builtInConfidences([{ classes: [0, 1], kin: [2], least: 0.5 }], {
    weight: 0.5,
    amongListed: 0,
    exempt: [3],
  });
  expect(confidenceIn(Float32Array.of(-9, 0, 4, 4, -1))).toEqual([0.5]);
  expect(confidenceIn(Float32Array.of(-9, 0, 4, 4, 2))).toEqual([expect.closeTo(1 / (1 + Math.E))]);
});

test('of two listed sounds the likelier speaks against the other, but not against talk', () => {
  const sounds = [0, 1, 2].map((index) => ({ classes: [index], least: 0.5 }));
  const confidenceIn = builtInConfidences(sounds, { weight: 0, amongListed: 0.5, exempt: [2] });
  expect(confidenceIn(Float32Array.of(3, 1, 0))).toEqual([expect.closeTo(0.953), 0.5, 0.5]);
  expect(confidenceIn(Float32Array.of(0, 0, 5))).toEqual([0.5, 0.5, expect.closeTo(0.993)]);
});

test("the table's comments give AudioSet's names for its indices", (context) => {
  const names = parseClassNames(
    readFileSync(needShared(context, 'data/mn04/class_labels_indices.csv'), 'utf8'),
    '',
  );
  const source = readFileSync(new URL('../../../src/sound/name/built-in/sounds.ts', import.meta.url), 'utf8');
  const comments = [...source.matchAll(/\/\/ (.*)\n {2}'?[\w-]+'?: \{/g)].map(([, comment]) => comment);
  const classesOf = ({ classes }) => classes.map((index) => names[index].split(',')[0]).join('; ');
  expect(Object.values(BUILT_IN_SOUNDS).map(classesOf)).toEqual(comments);
});

test('the real network names what is listed and leaves the rest, also from a saved model', async (context) => {
  const network = needShared(context, 'data/mn04/mn04_as.pt');
  const clips = await readDataset(needShared(context, 'data/esc10'));
  const path = join(scratchFolder(), 'home.model');
  await (await builtInModel(['dog,baby-cry,smoke-alarm'], { network })).save(path);
  const model = await loadModel(path);
  const expected = { dog_bark: ['dog'], baby_cry: ['baby-cry'], chainsaw: [], rain: [] };
  for (const [kind, labels] of Object.entries(expected)) {
    const sound = await readClip(clips.find(({ labels }) => labels.class === kind && labels.fold === '4'));
    expect((await eventsOf(model, sound)).map(({ label }) => label)).toEqual(labels);
    expect(model.classify(sound).label).toBe(labels[0] ?? 'unknown');
  }

  // A synthetic smoke alarm: three beeps every four seconds.
  const beeps = (time) => time >= 2 && time < 34 && (time - 2) % 4 < 3 && time % 1 < 0.5;
  const samples = new Float32Array(36 * 16_000).map(
    (_, i) =>
      0.001 * Math.sin(i * i) + (beeps(i / 16_000) ? 0.2 * Math.sin((2 * Math.PI * 3150 * i) / 16_000) : 0),
  );
  expect(await eventsOf(model, { samples, rate: 16_000 })).toMatchObject([
    { label: 'smoke-alarm', onset: expect.closeTo(2, 1), offset: expect.closeTo(32.5, 1), count: 24 },
  ]);
});

test('a recognizer of built-in sounds keeps its lessons when other sounds are listed', async () => {
  const [network, folder] = [tinyCheckpointFile(), scratchFolder()];
  const labelsOf = async (running) => (await running.call('labels')).labels.map(({ name }) => name);
  const first = await testComponent(recognizer, { network, sounds: ['dog,cat'] });
  await first.call(
    'learn',
    Lesson.create({ label: 'gate', audio: segmentChunk(tone(900, 0.5, 16_000, 0.3)) }),
  );
  await first.call('forget', 'cat');
  await first.stop();

  const second = await testComponent(recognizer, { network, sounds: ['knock,cat'] });
  expect(await labelsOf(second)).toEqual(['knock', 'gate']);
  expect(second.logged.map(({ msg }) => msg).join()).toMatch(/forgotten or renamed cat/);

  const model = join(folder, 'settled.model');
  await (await loadModel(taughtModelPath())).strip().save(model);
  await expect(testComponent(recognizer, { network, model, sounds: ['knock'] })).rejects.toThrow(
    /without --sounds/,
  );
});
