import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import {
  builtInModel,
  loadModel,
  Model,
  readClip,
  readDataset,
  readSound,
  recognize,
  train,
  withNetwork,
} from '../../../src/sound/index.js';
import { scratchFolder } from '../../support/folders.js';
import { LOCALLY, labelledSounds, synthetic } from '../../support/labelled-sounds.js';
import { needShared } from '../../support/needs.js';
import { roomScene } from '../../support/room.js';
import { tinyCheckpointFile } from '../../support/tiny-checkpoint.js';

const realNetwork = (context) => needShared(context, 'data/mn04/mn04_as.pt');
const namesOf = (model, sounds) => sounds.map((sound) => model.classify(sound).label);

async function eventsOf(model, sound) {
  const events = [];
  for await (const event of recognize(model, sound)) events.push(event);
  return events;
}

test('from its first example on it leaves strangers alone, and each later lesson changes what it should', async (context) => {
  const clip = (name) => readSound(needShared(context, `data/office/${name}.wav`));
  const [knock, otherKnock, cough, throat, phone] = await Promise.all(
    ['knock/knock1', 'knock/knock2', 'cough/cough1', 'clearthroat/clearthroat1', 'phone/phone1'].map(clip),
  );
  const all = [knock, otherKnock, cough, phone];
  const first = await Model.empty(await withNetwork(realNetwork(context), 'robot')).learn('knock', knock);
  expect(namesOf(first, all)).toEqual(['knock', 'knock', 'unknown', 'unknown']);

  const three = await (await first.learn('cough', cough)).learn('throat', throat);
  expect(namesOf(three, [...all, throat])).toEqual(['knock', 'knock', 'cough', 'unknown', 'throat']);
  // The class that is most like a forgotten one does not inherit its sounds.
  const two = await three.forget('cough');
  expect(namesOf(two, [knock, cough, throat])).toEqual(['knock', 'unknown', 'throat']);
  expect(namesOf(await two.ignore(otherKnock), [knock, otherKnock])).toEqual(['knock', 'unknown']);
});

test('one lesson changes its own sound against many examples, and no other', async (context) => {
  const recipe = { preset: 'robot', room: false, augment: { copies: 1 } };
  const options = { ...LOCALLY, recipe, network: realNetwork(context), noise: [roomScene(2, [])] };
  const model = await train(labelledSounds(['buzz', 'trill'], 4), options);
  const scene = roomScene(7, [
    [1.5, 'buzz'],
    [4.5, 'trill'],
  ]);
  const buzz = { ...scene, samples: scene.samples.slice(1.3 * scene.rate, 2 * scene.rate) };
  const names = async (taught) => (await eventsOf(taught, scene)).map(({ label }) => label).join(' ');
  const models = [model, await model.learn('trill', buzz), await model.ignore(buzz)];
  expect(await Promise.all(models.map(names))).toEqual(['buzz trill', 'trill trill', 'unknown trill']);
  expect(models.map((each) => each.classify(buzz).label)).toEqual(['buzz', 'trill', 'unknown']);
});

test('a taught name wins over the built-in one, and other built-in sounds stay', async (context) => {
  const clips = await readDataset(needShared(context, 'data/esc10'));
  const [dog, baby] = await Promise.all(
    ['dog_bark', 'baby_cry'].map((kind) =>
      readClip(clips.find(({ labels }) => labels.class === kind && labels.fold === '4')),
    ),
  );
  const model = await (await builtInModel(['dog', 'baby-cry'], { network: realNetwork(context) })).learn(
    'rex',
    dog,
  );
  expect(new Set((await eventsOf(model, dog)).map(({ label }) => label))).toEqual(new Set(['rex']));
  expect(model.classify(baby).label).toBe('baby-cry');
});

test('a take of many knocks is many examples, and knocks are counted', async (context) => {
  const knocks = (times, seconds) =>
    roomScene(
      seconds,
      times.map((time) => [time, synthetic('knock', 1).samples.subarray(0, 1500)]),
    );
  const take = knocks([1, 1.3, 3, 3.3, 3.6, 5, 5.3, 7, 7.3], 9);
  const recipe = { preset: 'robot', room: false, augment: { copies: 1 } };
  const options = { ...LOCALLY, recipe, network: realNetwork(context), noise: [roomScene(2, [])] };
  const model = await train([{ sound: take, labels: { class: 'knock' } }], options);
  expect(model.examples).toEqual([4]);
  expect(await eventsOf(model, knocks([2, 2.3, 2.6, 2.9], 5))).toMatchObject([{ label: 'knock', count: 4 }]);
});

test('training gives the network its classes, beside built-in ones, and lessons wait for it in the file', async () => {
  const recipe = { preset: 'robot', room: { steps: 1 }, augment: { copies: 0 } };
  const options = { ...LOCALLY, recipe, network: tinyCheckpointFile(), noise: [roomScene(2, [])] };
  const trained = await train(labelledSounds(['hiss', 'buzz'], 1), { ...options, sounds: ['dog'] });
  expect([trained.labels, trained.data.onsetClasses]).toEqual([
    ['buzz', 'hiss', 'dog'],
    [0, 1],
  ]);
  const taught = await (await trained.learn('trill', synthetic('trill', 1))).forget('buzz');
  const path = join(scratchFolder(), 'robot.model');
  await taught.save(path);
  const { data, digest, labels } = await loadModel(path);
  expect(digest).toBe(taught.digest);
  expect([...data.onsetClasses, ...data.waiting.map(({ label }) => label)].map((at) => labels[at])).toEqual([
    undefined,
    'hiss',
    'trill',
  ]);
  await expect(train(labelledSounds(['hiss'], 1), { ...LOCALLY, sounds: ['dog'] })).rejects.toThrow(
    /--preset robot/,
  );
});

test('a stored robot model, with a built-in sound and a lesson, gives the answers that it gave', async () => {
  const model = await loadModel(
    fileURLToPath(new URL('../../fixtures/models-2/robot.model', import.meta.url)),
  );
  expect([model.labels, model.lessons.map(({ label }) => label)]).toEqual([['dog', 'hiss'], ['hiss']]);
  expect(model.classify(synthetic('hiss', 9))).toMatchObject({
    label: 'hiss',
    confidence: expect.closeTo(0.9981, 3),
  });
  expect(model.classify(synthetic('knock', 9)).confidence).toBeCloseTo(0.983, 3);
});
