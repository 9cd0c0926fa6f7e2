import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Lesson } from '../../src/payload/generated/messages.js';
import { loadModel, Model } from '../../src/sound/index.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { natsServer } from '../support/nats.js';
import { until } from '../support/waiting.js';
import {
  chunksOf,
  namesOf,
  QUICK_RECIPE,
  quickModel,
  rig,
  SCOPES,
  START,
  saved,
  sceneOf,
} from './support.js';

const model = await quickModel();
const known = ({ labels }) => Object.fromEntries(labels.map(({ name, examples }) => [name, examples]));
const STAGES = ['detector', 'features', 'classifier'];

test('a recognizer is taught from nothing, by calls at once that name their sounds', async () => {
  const folder = scratchFolder({ 'recipe.json': JSON.stringify(QUICK_RECIPE) });
  const [path, recipe] = [join(folder, 'new.model'), join(folder, 'recipe.json')];
  const { start, hear, call, drain, events, segments } = await rig();
  await start('recognizer', { model: path, create: true, recipe });
  await expect(call('recognizer', 'learn', 'door')).rejects.toThrow(/No sound has been heard yet/);
  await hear(sceneOf('knock', 'alarm'));
  await hear(sceneOf('whistle'), { scope: `${SCOPES.audio}r2` });
  await drain('recognizer');
  expect(namesOf(events)).toEqual(['unknown', 'unknown', 'unknown']);

  const learned = Promise.all([
    call('recognizer', 'learn', Lesson.create({ label: 'door', sound: events[0].eventId })),
    call('recognizer', 'learn', Lesson.create({ label: 'oven', sound: segments[1].eventId })),
    call('recognizer', 'learn', Lesson.create({ label: 'kettle', source: `${SCOPES.audio}r2` })),
  ]);
  await hear(sceneOf('knock'));
  expect(await Promise.race([learned, drain('recognizer').then(() => events.length)])).toBe(4);
  await learned;

  await hear(sceneOf('whistle'));
  await hear(sceneOf('knock', 'alarm'));
  await drain('recognizer');
  expect(namesOf(events).slice(4)).toEqual(['kettle', 'door', 'oven']);
  expect((await loadModel(path)).labels).toEqual(['door', 'oven', 'kettle']);
});

test('a classifier learns the last sound, and forgets a class', async () => {
  const { start, hear, call, drain, events } = await rig();
  await start('detector');
  await start('features', { model: await saved(model) });
  await start('classifier', { model: await saved(model) });
  await hear(sceneOf('doorbell'));
  await drain(...STAGES);
  expect(known(await call('classifier', 'learn', 'doorbell'))).toEqual({
    alarm: 3,
    knock: 3,
    whistle: 3,
    doorbell: 1,
  });
  await hear(sceneOf('doorbell'));
  await drain(...STAGES);
  expect(events[1].data.name).toBe('doorbell');
  expect(known(await call('classifier', 'forget', 'knock'))).not.toHaveProperty('knock');
  await expect(call('classifier', 'forget', 'knock')).rejects.toThrow(/no class "knock"/);
  await expect(call('classifier', 'learn', 5n)).rejects.toThrow(/as in learn\("doorbell"\)/);
});

test('a reload or a save that fails leaves the model as it was', async () => {
  const { start, hear, call, drain, events } = await rig();
  const inUse = await saved(model);
  await start('recognizer', { model: inUse });
  writeFileSync(inUse, 'half a download');
  await expect(call('recognizer', 'reload')).rejects.toThrow(/is not a sound model/);
  await hear(sceneOf('knock'));
  await drain('recognizer');
  expect(namesOf(events)).toEqual(['knock']);

  rmSync(join(inUse, '..'), { recursive: true });
  await expect(call('recognizer', 'learn', 'door')).rejects.toThrow(/Cannot write/);
  expect(Object.keys(known(await call('recognizer', 'labels')))).toEqual(model.labels);
  mkdirSync(join(inUse, '..'));
  await Model.empty(QUICK_RECIPE).save(inUse);
  expect(known(await call('recognizer', 'reload'))).toEqual({});
});

test('a lesson is added to a model that was trained meanwhile, once although two buses bring the call', async () => {
  const server = await serverBus();
  const { start, hear, call, events } = await rig([server.uri, 'inprocess:']);
  const inUse = await saved(Model.empty(QUICK_RECIPE));
  await start('recognizer', { model: inUse, input: 'inprocess:', output: server.uri });
  await hear(sceneOf('knock'));
  await until(() => events.length > 0);
  await model.save(inUse);
  await call('recognizer', 'learn', 'knock');
  expect(known(await call('recognizer', 'reload'))).toEqual({ alarm: 3, knock: 4, whistle: 3 });
});

test('a classifier says so when features are of another recipe, until their stage is reloaded', async () => {
  const { start, hear, call, drain, events, warnings } = await rig();
  const other = await saved(Model.empty({ ...QUICK_RECIPE, rate: 8000 }));
  await start('detector');
  await start('features', { model: other });
  await start('classifier', { model: await saved(model) });
  await hear(sceneOf('knock'));
  await drain(...STAGES);
  expect(events).toEqual([]);
  expect(warnings('RECIPE_MISMATCH')[0].msg).toMatch(/another recipe.*Give the feature stage the same model/);
  await model.save(other);
  await call('features', 'reload');
  await hear(sceneOf('knock'));
  await drain(...STAGES);
  expect(namesOf(events)).toEqual(['knock']);
});

test('a model with fixed windows names every window, in three stages and in a reloaded recognizer', async () => {
  const windowed = await quickModel({ ...QUICK_RECIPE, windows: { length: 1, hop: 0.5 } });
  const { start, hear, call, drain, events } = await rig();
  const inUse = await saved(model);
  await start('recognizer', { model: inUse, segments: false });
  await windowed.save(inUse);
  await call('recognizer', 'reload');
  await start('detector', { model: await saved(windowed) });
  await start('features', { model: await saved(windowed) });
  await start('classifier', { model: await saved(windowed) });
  const { samples, rate } = sceneOf('whistle');
  await hear({ samples: samples.subarray(0, 2.5 * rate), rate });
  await drain('recognizer', ...STAGES);
  const windows = events.map(({ createTime, data }) => [(createTime - START) / 1e6, data.duration]).sort();
  expect(windows).toEqual([0, 0, 0.5, 0.5, 1, 1, 1.5, 1.5].map((onset) => [onset, 1]));
});

test('groups on NATS handle each sound once between them, and refuse to be taught', async (context) => {
  const { uri } = await natsServer(context);
  const { start, bus, call, events, log } = await rig(uri);
  const members = [await saved(model), await saved(model)];
  for (const member of members) {
    await start('features', { model: await saved(model), group: 'features' });
    await start('classifier', { model: member, group: 'classifiers' });
  }
  const { samples, rate } = sceneOf('knock');
  const [[chunk]] = chunksOf({ samples: samples.subarray(1.3 * rate, 2 * rate), rate }, { frames: rate });
  const informer = await bus.informer(SCOPES.segments);
  const sent = [];
  for (let i = 0; i < 40; i++) sent.push((await informer.publish(chunk)).eventId);
  await until(() => events.length >= 40);
  await expect(call('classifier', 'learn', 'door')).rejects.toThrow(/member of a group.*reload\(\)/);
  expect(events.map(({ causes }) => causes[1].eventId).sort()).toEqual(sent.sort());
  expect(new Set(events.map(({ senderId }) => senderId)).size).toBe(2);
  expect(new Set(events.map(({ causes }) => causes[0].senderId)).size).toBe(2);

  for (const path of members) await Model.empty(QUICK_RECIPE).save(path);
  await call('classifier', 'reload');
  await until(() => log.filter(({ labels }) => labels?.length === 0).length === members.length);
});
