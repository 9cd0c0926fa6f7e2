// Every kind of model hears alike in a file, in the recognizer and in three stages.
import { expect, test } from 'vitest';
import { blockToChunk, chunkToBlock } from '../../src/audio/chunk.js';
import { inputs, testComponent } from '../../src/component-api.js';
import { loadModel, loadTagger, Model, recognize, withNetwork } from '../../src/sound/index.js';
import { synthetic, tone } from '../support/labelled-sounds.js';
import { ROOM_MODEL, roomScene } from '../support/room.js';
import { tinyCheckpointFile } from '../support/tiny-checkpoint.js';
import { tinyNetworkFile } from '../support/tiny-network.js';
import { until } from '../support/waiting.js';
import { collect, namesOf, QUICK_RECIPE, quickModel, rig, SCOPES, START, saved, sceneOf } from './support.js';

const STAGES = ['detector', 'features', 'classifier'];
const room = await loadModel(ROOM_MODEL);
const asSent = (sound) => chunkToBlock(blockToChunk(sound));
const crowded = asSent(
  roomScene(7, [
    [1, 'rising'],
    [3, 'hiss', 0.5],
    [3.2, 'falling'],
    [5, 'buzz'],
  ]),
);
const withParameters = (parameters) => new Model({ ...room.data, room: { ...room.data.room, parameters } });

/** The recognizer publishes below /one/, and the stages on the usual scopes. Unless they share one, each has its file. */
async function both(model, { sharing, ...options } = {}) {
  const parts = await rig();
  const shared = await saved(model);
  const own = sharing ? shared : await saved(model);
  const heard = {
    recognizer: {
      events: await collect(parts.bus, '/one/events'),
      onsets: await collect(parts.bus, '/one/onsets'),
    },
    stages: { events: parts.events, onsets: await collect(parts.bus, SCOPES.onsets) },
  };
  await parts.start('recognizer', {
    model: own,
    output: 'inprocess:/one/events',
    onsets: 'inprocess:/one/onsets',
    ...options,
  });
  await parts.start('classifier', { model: shared, ...options });
  for (const stage of ['features', 'detector']) await parts.start(stage, { model: shared });
  const told = ({ events, onsets }) => {
    const gist = ({ createTime, data, causes }) => ({
      ...data,
      createTime,
      early: onsets.findIndex(({ eventId }) => causes.some((cause) => cause.eventId === eventId)),
    });
    return { events: events.map(gist), onsets: onsets.map(gist) };
  };
  /** Gives what both have heard so far, which must be the same. */
  async function play(audio) {
    await parts.drain('recognizer', ...STAGES);
    await parts.hear(audio);
    await parts.drain('recognizer', ...STAGES);
    expect(told(heard.stages)).toEqual(told(heard.recognizer));
    return told(heard.stages);
  }
  return { ...parts, play, heard };
}

const KINDS = {
  trained: async () => [await quickModel(), sceneOf('knock', 'whistle')],
  windowed: async () => [await quickModel({ ...QUICK_RECIPE, windows: { length: 1 } }), sceneOf('alarm')],
  room: async () => [room, crowded],
  async robot() {
    const recipe = await withNetwork(tinyCheckpointFile(), {
      preset: 'robot',
      room: false,
      augment: { copies: 0 },
    });
    const scene = roomScene(8, [
      [2, 'trill'],
      [5.5, 'trill'],
    ]);
    const first = { ...scene, samples: scene.samples.slice(1.8 * scene.rate, 2.5 * scene.rate) };
    return [await Model.empty(recipe).learn('bird', first), scene];
  },
  tagger: async () => [
    await loadTagger(tinyNetworkFile(), { sounds: ['hum,beep'] }),
    roomScene(4, [
      [0, tone(200, 4).samples],
      [2.5, tone(1000, 0.5).samples],
    ]),
  ],
};

test.for(Object.keys(KINDS))('a %s model gives the same events everywhere', async (kind) => {
  const [model, scene] = await KINDS[kind]();
  const { events, onsets } = await (await both(model)).play(asSent(scene));
  const offline = [];
  for await (const event of recognize(model, [asSent(scene)])) offline.push(event);
  expect(offline.length).toBeGreaterThan(1);
  expect(
    events.map(({ name, confidence, createTime, model }) => [
      name,
      confidence,
      (createTime - START) / 1e6,
      model,
    ]),
  ).toEqual(
    offline.map(({ label, confidence, onset }) => [
      label,
      Math.fround(confidence),
      expect.closeTo(onset, 4),
      model.digest,
    ]),
  );
  expect(onsets.length).toBe({ room: 3, robot: 2 }[kind] ?? 0);
  expect(events.filter(({ early }) => early >= 0).length).toBe(onsets.length);
});

test('whoever asks a detector for sounds gets none that has only begun', async () => {
  const { start, hear, drain, segments } = await rig();
  await start('detector', { model: ROOM_MODEL });
  await hear(roomScene(5, [[1, 'rising']]));
  await drain('detector');
  const durations = [];
  const counter = await testComponent({
    name: 'counter',
    input: inputs.segments,
    start: ({ input }) => input.onSound(({ duration }) => durations.push(duration)),
  });
  for (const { data, userInfos } of segments) await counter.send(data, { userInfos });
  await counter.stop();
  expect([segments.length, durations.length]).toEqual([2, 1]);
});

test('the classifier’s sensitivity reaches the detector', async () => {
  const { play, call } = await both(room, { sensitivity: ['1'] });
  const eager = (await play(crowded)).onsets.length;
  for (const name of ['recognizer', 'classifier']) await call(name, 'setParameter', 'sensitivity=hiss=0');
  const { onsets } = await play(crowded);
  expect([eager > 3, onsets.slice(eager).map(({ name }) => name)]).toEqual([true, ['rising', 'falling']]);
});

test('the classifier learns from the last sound what the recognizer does, changed copies included', async () => {
  const { play, call } = await both(Model.empty({ ...QUICK_RECIPE, augment: { copies: 2 } }));
  await play(asSent(sceneOf('whistle')));
  const [one, three] = await Promise.all(
    ['recognizer', 'classifier'].map((name) => call(name, 'learn', 'kettle')),
  );
  expect([three.digest, three.labels.length]).toEqual([one.digest, 1]);
});

test('a lesson reaches every stage, and the network of a stream that is running', async () => {
  const { play, call, bus, drain, heard } = await both(room, { sharing: true });
  const buzz = asSent(roomScene(3, [[1, 'buzz']]));
  const microphone = await bus.informer(SCOPES.audio);
  const stream = async (second) => {
    await microphone.publish(blockToChunk(buzz), { createTime: START + second * 1e6 });
    await drain('recognizer', ...STAGES);
  };
  await stream(0);
  const { digest } = await call('classifier', 'learn', 'buzzer');
  // Unasked, since the file is watched.
  const detector = await bus.remote('/detector/control');
  await until(async () => (await detector.request('status')).userInfos.model === digest);
  await drain('recognizer', ...STAGES);
  await stream(3);
  await play(buzz);
  expect([namesOf(heard.stages.events), namesOf(heard.stages.onsets)]).toEqual([
    ['unknown', 'buzzer', 'buzzer'],
    ['buzzer', 'buzzer'],
  ]);
});

test('a model’s own parameters decide, such as whether a sound that comes back is background', async () => {
  const beat = synthetic('rising', 3).samples;
  const scene = asSent(
    roomScene(
      8,
      [1, 3, 5].map((onset) => [onset, beat]),
    ),
  );
  const doubtful = { sureConfidence: 2, prominence: 100 };
  expect((await (await both(withParameters(doubtful))).play(scene)).events.map(({ name }) => name)).toEqual([
    'rising',
  ]);
  const names = [];
  for await (const { label } of recognize(withParameters({ ...doubtful, habitSeconds: 0 }), [scene]))
    names.push(label);
  expect(names).toEqual(['rising', 'rising', 'rising']);
});
