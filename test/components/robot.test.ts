import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ONSET_ODDS } from '../../src/sound/decide/onset-odds.js';
import { loadModel, Model, withNetwork } from '../../src/sound/index.js';
import { scratchFolder } from '../support/folders.js';
import { synthetic } from '../support/labelled-sounds.js';
import { roomScene } from '../support/room.js';
import { tinyCheckpointFile } from '../support/tiny-checkpoint.js';
import { namesOf, rig } from './support.js';

test('a lesson counts at once, and the network that is trained on it meanwhile is swapped in and saved', async () => {
  const recipe = await withNetwork(tinyCheckpointFile(), {
    preset: 'robot',
    room: { steps: 1 },
    augment: { copies: 0 },
  });
  const { data } = await Model.empty(recipe).learn('hiss', synthetic('hiss', 1));
  const model = join(scratchFolder(), 'robot.model');
  // One example is then enough for a network.
  await Model.withProbe({ ...data, onsetOdds: { ...ONSET_ODDS, ampleClips: 1 } }).save(model);
  const { start, hear, drain, call, events } = await rig();
  await start('recognizer', { model });
  const scene = { ...roomScene(4, [[2, 'trill']]), channels: 1 };
  await hear(scene);
  await drain('recognizer');
  const { digest } = await call('recognizer', 'learn', 'bird');
  events.length = 0;
  await hear(scene);
  await drain('recognizer');
  expect(namesOf(events)).toEqual(['bird']);

  await vi.waitFor(async () => expect((await call('recognizer', 'labels')).digest).not.toBe(digest), {
    timeout: 60_000,
    interval: 100,
  });
  const saved = await loadModel(model);
  expect(saved.data).toMatchObject({ onsetClasses: [0, 1], room: { weights: expect.any(Float32Array) } });
  expect([saved.data.waiting, saved.lessons.map(({ label }) => label)]).toEqual([undefined, ['bird']]);
});
