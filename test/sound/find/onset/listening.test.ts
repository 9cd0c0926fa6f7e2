import { join } from 'node:path';
import { expect, test } from 'vitest';
import { joinSamples } from '../../../../src/audio/sound.js';
import { Habituation } from '../../../../src/sound/decide/habituation.js';
import { Random } from '../../../../src/sound/dsp/random.js';
import { FALSE_ALARM, sampleOf } from '../../../../src/sound/find/onset/material.js';
import { FIRST_PARAMETERS } from '../../../../src/sound/find/onset/parameters.js';
import { loudnessPattern } from '../../../../src/sound/find/onset/patterns.js';
import { loadModel, Model, recognize, train } from '../../../../src/sound/index.js';
import { Namer } from '../../../../src/sound/namer.js';
import { Recognizer } from '../../../../src/sound/recognizer.js';
import { talk } from '../../../../src/sound/synthetic/backgrounds.js';
import { scratchFolder } from '../../../support/folders.js';
import { labelledSounds, QUICK_RECIPE, synthetic } from '../../../support/labelled-sounds.js';
import { ROOM_MODEL, roomScene } from '../../../support/room.js';
import { heard as heardBy, SQUARE } from '../../locate/support.js';

const model = await loadModel(ROOM_MODEL);

async function eventsIn(audio, options, listener = model) {
  const events = [];
  for await (const event of recognize(listener, audio, options)) events.push(event);
  return events.sort((a, b) => a.onset - b.onset);
}

const named = (events) => events.filter(({ label }) => label !== 'unknown');
const expectSounds = (events, sounds) =>
  expect(named(events).map(({ onset, label }) => [onset, label])).toEqual(
    sounds.map(([onset, label]) => [expect.toSatisfy((found) => Math.abs(found - onset) < 0.12), label]),
  );

const CROWDED = [
  [1, 'rising'],
  [1.5, 'hiss'],
  [2, 'falling'],
  [4, 'hiss', 0.5],
  [4.2, 'rising'],
];

test.for([16_000, 48_000])(
  'sounds that follow closely or overlap are each reported, at %i Hz',
  async (rate) => {
    expectSounds(await eventsIn(roomScene(6, CROWDED, { rate })), CROWDED);
  },
);

test('a sound that has another within it names that one, so that it is not taken for a lesson', async () => {
  const events = named(await eventsIn(roomScene(6, CROWDED)));
  expect(events.map(({ overlaps }) => overlaps)).toEqual([undefined, undefined, undefined, 'rising', 'hiss']);
});

test('sounds are heard through synthetic talk, which itself gets no name', async () => {
  const voice = talk(12, 16_000, new Random(8));
  const gain = 0.04 / Math.sqrt(voice.reduce((sum, sample) => sum + sample ** 2, 0) / voice.length);
  const sounds = [
    [3, 'falling'],
    [6, 'hiss'],
    [9, 'rising'],
  ];
  expectSounds(
    await eventsIn(roomScene(12, sounds, { background: voice.map((sample) => gain * sample) })),
    sounds,
  );
});

test('the events are the same however the audio is split', async () => {
  const { samples, rate } = roomScene(6, CROWDED);
  const blocks = Array.from({ length: Math.ceil(samples.length / 333) }, (_, i) => ({
    samples: samples.subarray(333 * i, 333 * (i + 1)),
    rate,
    channels: 1,
  }));
  expect(await eventsIn(blocks)).toEqual(await eventsIn({ samples, rate }));
});

test('a sound at the very end is reported, and so is a bare clip', async () => {
  expectSounds(await eventsIn(roomScene(5, [[4.6, 'falling']])), [[4.6, 'falling']]);
  expectSounds(await eventsIn(synthetic('rising', 2)), [[0, 'rising']]);
  expect(await eventsIn(roomScene(3, []))).toEqual([]);
});

test('a sound that lasts a minute is one event, and others are heard during it', async () => {
  const alarm = joinSamples(new Array(200).fill(synthetic('rising', 3).samples)).subarray(0, 50 * 16_000);
  const events = await eventsIn(
    roomScene(56, [
      [2, alarm, 0.5],
      [30, 'hiss'],
    ]),
  );
  expectSounds(events, [
    [2, 'rising'],
    [30, 'hiss'],
  ]);
  expect(events[0].offset).toSatisfy((offset) => offset > 51.5 && offset < 53.5);
});

test('a strange sound is unknown, and is named once it has been taught', async () => {
  const scene = roomScene(6, [
    [1, 'buzz'],
    [3, 'falling'],
  ]);
  expect((await eventsIn(scene)).map(({ label }) => label)).toEqual(['unknown', 'falling']);
  const taught = await model.learn('buzzer', synthetic('buzz', 1));
  const path = join(scratchFolder(), 'taught.model');
  await (await taught.forget('hiss')).save(path);
  expectSounds(await eventsIn(scene, {}, await loadModel(path)), [
    [1, 'buzzer'],
    [3, 'falling'],
  ]);
});

test('a marked false alarm is not named as a bare clip either', async () => {
  const sound = synthetic('rising', 2);
  const { room } = model.data;
  const samples = [...room.material.samples, sampleOf(sound, FALSE_ALARM)];
  const marked = new Model({ ...model.data, room: { ...room, material: { ...room.material, samples } } });
  for (const audio of [sound, roomScene(3, [[1, sound.samples]])]) {
    const recognizer = Recognizer.of(marked);
    const heard = [...recognizer.push({ ...audio, channels: 1 }), ...recognizer.flush()];
    expect([named(await eventsIn(audio)).length, heard]).toEqual([1, []]);
  }
});

test('a class that the finder has, but the model has lost, names nothing', () => {
  const finder = Recognizer.finding(model.parts.finder, { current: model });
  const classes = model.data.classes.map((known) =>
    known.label === 'rising' ? { ...known, label: 'up' } : known,
  );
  const namer = new Namer({ current: new Model({ ...model.data, classes }) });
  const candidates = [...finder.push({ ...roomScene(5, [[1, 'rising']]), channels: 1 }), ...finder.flush()];
  const decisions = candidates.flatMap(({ sound, finding }) => namer.name(sound, finding));
  expect(decisions.map(({ classification }) => classification.label)).toEqual(['unknown']);
});

test('a sound that outlasts what an array remembers keeps the direction that it began with', async () => {
  const alarm = joinSamples(new Array(130).fill(synthetic('rising', 3).samples)).subarray(0, 32 * 16_000);
  const audio = heardBy(SQUARE.microphones, [[roomScene(35, [[2, alarm, 0.5]]).samples, 70]], 16_000);
  const [event] = await eventsIn([audio], { array: SQUARE });
  expect([event.offset > 33, Math.abs(event.azimuth - 70) < 10]).toEqual([true, true]);
});

test('a sensitivity moves the bar for all classes or one, and is checked', async () => {
  const scene = roomScene(6, CROWDED);
  expect(named(await eventsIn(scene, { sensitivity: 0 }))).toEqual([]);
  expectSounds(
    await eventsIn(scene, { sensitivity: { Hiss: 0 } }),
    CROWDED.filter(([, label]) => label !== 'hiss'),
  );
  await expect(eventsIn(scene, { sensitivity: 1.5 })).rejects.toThrow(/from 0 to 1/);
  await expect(eventsIn(scene, { sensitivity: { bell: 1 } })).rejects.toThrow(
    /no class "bell".*falling, hiss/,
  );
});

test('a doubtful sound that comes back is background, unless it stands out or is beyond doubt', () => {
  const random = new Random(1);
  const pattern = () =>
    loudnessPattern(Array.from({ length: 14 }, () => new Float32Array(64).map(() => random.next() ** 4)));
  const habituation = new Habituation(FIRST_PARAMETERS);
  const [beat, doubtful] = [
    { time: 0, prominence: 6, loudnessPattern: pattern() },
    { confidence: 0.8, novelty: 0.7 },
  ];
  expect(habituation.judge(beat, doubtful)).toBe(false);
  expect(habituation.judge({ ...beat, time: 50 }, doubtful)).toBe(true);
  expect(habituation.judge({ ...beat, time: 60, loudnessPattern: pattern() }, doubtful)).toBe(false);
  expect(habituation.judge({ ...beat, time: 70 }, { confidence: 0.99, novelty: 0 })).toBe(false);
  expect(habituation.judge({ ...beat, time: 80, prominence: 20 }, doubtful)).toBe(false);
  expect(habituation.judge({ ...beat, time: 5000 }, doubtful)).toBe(false);
});

test('training gives the same model for a seed on any number of threads, and reports its steps', async () => {
  const progress = [];
  const weightsOf = async (threads, seed) => {
    const recipe = { ...QUICK_RECIPE, augment: false, room: { steps: 3 }, seed };
    const onProgress = ({ stage, done, total }) => stage === 'network' && progress.push(`${done}/${total}`);
    const { data } = await train(labelledSounds(['hiss', 'rising'], 2), {
      recipe,
      threads,
      cache: false,
      onProgress,
    });
    return data.room.weights;
  };
  const first = await weightsOf(0, 1);
  expect(progress).toEqual(['0/3', '1/3', '2/3', '3/3']);
  expect(await weightsOf(2, 1)).toEqual(first);
  expect(await weightsOf(0, 2)).not.toEqual(first);
});

test('what a room model cannot do is refused with its remedy', async () => {
  await expect(model.learn('x', model.features(synthetic('buzz', 1)))).rejects.toThrow(
    /learns from audio.*recognizer/,
  );
  await expect(model.ignore({ samples: new Float32Array(0), rate: 16_000 })).rejects.toThrow(/no samples/);
  expect(() => Model.empty({ preset: 'room', windows: { length: 1 } })).toThrow(/no fixed windows/);
});
