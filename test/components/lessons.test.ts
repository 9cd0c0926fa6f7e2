import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { Installation, Lesson, Renaming } from '../../src/payload/generated/messages.js';
import { loadModel, Model, readSound } from '../../src/sound/index.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { sceneOf as simpleScene, synthetic, writeSoundbank } from '../support/labelled-sounds.js';
import { freePort } from '../support/ports.js';
import { jsonLines, rsb, startRsb } from '../support/processes.js';
import { ROOM_MODEL } from '../support/room.js';
import { until } from '../support/waiting.js';
import { QUICK_RECIPE, quickModel, rig, saved, sceneOf, wavOf } from './support.js';

const model = await quickModel();
const namesIn = ({ labels }) => labels.map(({ name }) => name);
const lessonOf = (label, kind) => Lesson.create({ label, audio: blockToChunk(synthetic(kind, 1)) });

test('a model that is handed over is checked, gets the lessons, and can be taken back', async () => {
  const { start, call, bus } = await rig();
  const path = await saved(model);
  await start('recognizer', { model: path });
  await expect(call('recognizer', 'restore')).rejects.toThrow(/No model has been replaced/);
  const taught = await call('recognizer', 'learn', lessonOf('buzzer', 'buzz'));
  const empty = Model.empty(QUICK_RECIPE).toBytes();
  await expect(call('recognizer', 'install', empty.subarray(0, -1))).rejects.toThrow(
    /given model is cut short/,
  );
  expect(namesIn(await call('recognizer', 'install', empty))).toEqual(['buzzer']);
  expect((await call('recognizer', 'restore')).digest).toBe(taught.digest);
  expect(await (await bus.remote('/recognizer/control')).request('status')).toMatchObject({
    data: 'running',
    userInfos: { model: taught.digest },
  });
  expect(
    namesIn(await call('recognizer', 'install', Installation.create({ model: empty, dropLessons: true }))),
  ).toEqual([]);
  await call('recognizer', 'strip');
  expect((await loadModel(`${path}.previous`)).lessons).toMatchObject([{ label: 'buzzer', settled: true }]);
});

test('a sensitivity is told class by class, whatever the class is called', async () => {
  const { start, call } = await rig();
  await start('recognizer', { model: await saved(model) });
  await call('recognizer', 'rename', Renaming.create({ from: 'knock', to: 'alarm=0.3 b' }));
  await call('recognizer', 'sensitivity', 'alarm=0.3 b=0.8');
  const { labels } = await call('recognizer', 'labels');
  expect(labels.map(({ sensitivity }) => sensitivity)).toEqual([1, 0.8, 1]);
});

test('a sound from before a restart is taught from the history, and a namesake does not spoil the answer', async () => {
  const { start, call, bus, hear, drain, warnings } = await rig();
  const [hearing, deaf] = [await saved(model), await saved(model)];
  await start('recognizer', { model: hearing });
  await bus.serve('/history/control', { clip: () => blockToChunk(synthetic('buzz', 1)) });
  expect(
    namesIn(await call('recognizer', 'learn', Lesson.create({ label: 'old', sound: crypto.randomUUID() }))),
  ).toContain('old');
  await start('recognizer', { model: deaf, input: '/elsewhere' });
  await until(() => warnings('NAME_TAKEN').length === 2);
  await hear(sceneOf('doorbell'));
  await until(() =>
    drain('recognizer')
      .then(() => call('recognizer', 'learn', 'door'))
      .catch(() => false),
  );
  expect([(await loadModel(hearing)).labels.at(-1), (await loadModel(deaf)).lessons]).toEqual(['door', []]);
});

test('a recognizer that is stopped reports each lesson that it has not saved, and leaves nothing behind', async () => {
  const [bus, path] = [await serverBus(), await saved(await loadModel(ROOM_MODEL))];
  const running = startRsb(['run', 'recognizer', '--model', path], { env: bus.env });
  await running.printed(/running/);
  const [control, reports] = [await bus.remote('/recognizer/control'), []];
  const onProgress = ({ message }) => reports.push(message);
  const calls = ['buzz', 'knock', 'trill'].map((kind) =>
    control.call('learn', lessonOf(kind, kind), { onProgress, timeout: 60_000 }).then(
      () => kind,
      (error) => error.message,
    ),
  );
  await until(() => reports.includes('waiting'));
  expect((await running.stop()).code).toBe(0);
  const [kept, outcomes] = [
    (await loadModel(path)).lessons.map(({ label }) => label),
    await Promise.all(calls),
  ];
  expect(outcomes).toEqual([
    ...kept,
    ...new Array(3 - kept.length).fill(expect.stringMatching(/stopped before this was saved/)),
  ]);
  expect([kept.length < 3, readdirSync(dirname(path))]).toEqual([true, ['sounds.model']]);
});

test('without a recognizer, a command says where lessons are kept', async () => {
  const env = { RSB_TRANSPORT_SOCKET_PORT: String(await freePort()) };
  expect(await rsb(['sound', 'lessons'], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/work on a file with --model.*taught\.model/),
  });
});

test('from the shell, a robot is reviewed and taught, and its file is looked into', async () => {
  const server = await serverBus();
  const { start, hear, events } = await rig(server.uri);
  const [path, folder] = [
    await saved(Model.empty(QUICK_RECIPE)),
    scratchFolder({ 'recipe.json': JSON.stringify(QUICK_RECIPE) }),
  ];
  async function sound(...args) {
    const { code, stdout, stderr } = await rsb(['sound', ...args], { env: server.env });
    expect(code, stderr).toBe(0);
    return stdout;
  }
  await start('recognizer', { model: path });
  await hear(simpleScene(['trill', 'knock', 'trill', 'trill']));
  await until(() => events.length === 4);
  const [group, ...others] = jsonLines(await sound('review', '--json'));
  expect([group, others]).toMatchObject([{ label: 'unknown', count: 3 }, []]);
  expect(await sound('review', group.id, '--save', folder, '--name', 'kettle')).toMatch(
    /has 1 class and 3 lessons/,
  );
  expect((await readSound(join(folder, `${group.id}-3.wav`))).samples.length).toBeGreaterThan(1000);

  expect(await sound('teach', '--model', path, 'buzzer', await wavOf(synthetic('buzz', 1)))).toMatch(
    /^\+ \w{8} .* buzzer/,
  );
  const lessons = jsonLines(await sound('lessons', '--json'));
  expect(lessons.at(-1)).toMatchObject({ id: expect.any(String), time: expect.any(String), label: 'buzzer' });
  const [old, bank] = [
    await saved(await loadModel(path)),
    await writeSoundbank(join(folder, 'bank'), ['hiss'], 2),
  ];
  expect(await sound('undo')).toMatch(/^- \w{8} .* buzzer/);
  expect(
    await sound('train', bank, '--recipe', join(folder, 'recipe.json'), '--no-cache', '-o', path),
  ).toMatch(/2 clips and 3 lessons/);
  expect(await sound('compare', old, path, bank)).toMatch(
    /- class +buzzer.*\+ class +hiss.*- lesson .* buzzer.*names 2 better, 0 worse/s,
  );
});
