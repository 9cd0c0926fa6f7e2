import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import door from '../../examples/answer-the-door.mjs';
import head from '../../examples/head/head.mjs';
import { Gaze } from '../../examples/head/messages.mjs';
import levelMeter from '../../examples/level-meter.mjs';
import { testComponent } from '../../src/component-api.js';
import { writeDataset } from '../../src/sound/index.js';
import { synthesizeSoundbank } from '../../src/sound/synthetic/synthesize.js';
import { chunksOf, collect, SCOPES, START, sceneOf, send } from '../components/support.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { PROJECT, rsb, start, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

async function started(component, options) {
  const tested = await testComponent(component, options);
  onTestFinished(tested.stop);
  return tested;
}

/** A copy of a folder of examples, beside the installed package. */
function copied(folder) {
  const cwd = scratchFolder();
  cpSync(join(PROJECT, 'examples', folder), cwd, { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(PROJECT, join(cwd, 'node_modules/rsb-node'));
  return cwd;
}

const steady = (value) => ({ samples: new Float32Array(1600).fill(value), rate: 8000 });

test('the level meter has at most 30 lines, and gives each robot its level', async () => {
  const source = readFileSync(join(PROJECT, 'examples/level-meter.mjs'), 'utf8');
  expect(source.trimEnd().split('\n').length).toBeLessThanOrEqual(30);
  const { hear, events } = await started(levelMeter);
  await hear(steady(0.1), { createTime: START });
  await hear(steady(0), { createTime: START, branch: 'r2' });
  expect(events.map(({ scope, createTime, data }) => [scope, createTime - START, Math.round(data)])).toEqual([
    ['/nao/audition/level/', 0, -20],
    ['/nao/audition/level/', 100_000, -20],
    ['/nao/audition/level/r2/', 0, -120],
    ['/nao/audition/level/r2/', 100_000, -120],
  ]);
});

test('the level meter runs under rsb launch', async () => {
  const cwd = copied('.');
  const command = '[rsb, run, ./level-meter.mjs, --name, meter, --interval, "0.2"]';
  writeFileSync(
    join(cwd, 'robot.yaml'),
    `components:\n  meter:\n    command: ${command}\n    ready: status\n`,
  );
  const bus = await serverBus();
  const levels = await collect(bus, '/nao/audition/level');
  const launcher = startRsb(['launch', 'robot.yaml', '--state-folder', join(cwd, 'state')], {
    cwd,
    env: bus.env,
  });
  try {
    await launcher.printed(/meter.*running/);
    await send(await bus.informer(SCOPES.audio), chunksOf(steady(0.5), { frames: 400 }));
    await until(() => levels.length > 0);
    expect(levels.map(({ data }) => data)).toEqual([expect.closeTo(-6.02, 2)]);
  } finally {
    expect((await launcher.stop()).code).toBe(0);
  }
});

test('the robot answers the sounds that it is told to, and pauses its hearing first', async () => {
  const { bus, send, call, events } = await started(door, { sound: ['knock', 'bell'] });
  const pauses = [];
  await bus.serve('/recognizer/control', { pause: (seconds) => pauses.push([seconds, events.length]) > 0 });
  await send({ name: 'cough', confidence: 0.9 });
  await send({ name: 'knock', confidence: 0.2 });
  await send({ name: 'bell', confidence: 0.9 }, { branch: 'r2' });
  expect(events).toMatchObject([{ scope: '/nao/say/r2/', data: 'Come in!' }]);
  expect([pauses, await call('answers')]).toEqual([[[2, 0]], 1]);
});

test('the head takes and publishes its own message', async () => {
  const { call, events } = await started(head, { reach: 90 });
  expect(await call('look', Gaze.create({ yaw: 100, pitch: 5 }))).toMatchObject({ yaw: 90, pitch: 5 });
  expect(events).toMatchObject([{ wireSchema: '.robot.Gaze', data: { yaw: 90 } }]);
  await expect(call('look', 'left')).rejects.toThrow(/must be of schema .robot.Gaze/);
});

test('the commands at the top of the head work', async () => {
  const options = { cwd: copied('head'), env: (await serverBus()).env };
  expect((await rsb(['types', 'Gaze.proto', '-o', 'messages.mjs'], options)).code).toBe(0);
  const service = startRsb(['run', './head.mjs'], options);
  await service.printed(/running/);
  const { stdout } = await rsb(
    ['call', '-l', 'Gaze.proto', '/head/control/look(pb:.robot.Gaze:{yaw: 30})'],
    options,
  );
  expect(stdout).toMatch(/yaw: 30/);
  expect((await service.stop()).code).toBe(0);
});

test('the extractor trains a model that a recognizer runs and teaches, if it is given the plugin', async () => {
  const bus = await serverBus();
  const options = { cwd: copied('extractor'), env: bus.env };
  const sounds = synthesizeSoundbank(3, 1).filter(({ labels }) =>
    ['knock', 'whistle'].includes(labels.class),
  );
  await writeDataset(join(options.cwd, 'sounds'), sounds);
  const plugin = ['--plugin', 'crossings.mjs'];
  const train = [
    'sound',
    'train',
    'sounds',
    '-o',
    'm',
    '--recipe',
    'recipe.yaml',
    '--unknown',
    '0',
    ...plugin,
  ];
  expect(await rsb(train, options)).toMatchObject({ code: 0 });
  expect((await rsb(['run', 'recognizer', '--model', 'm'], options)).stderr).toMatch(/"crossings".*--plugin/);

  const recognizer = startRsb(['run', 'recognizer', '--model', 'm', ...plugin], options);
  await recognizer.printed(/running/);
  await send(await bus.informer(SCOPES.audio), chunksOf(sceneOf('whistle')));
  await recognizer.printed(/\twhistle\t/);
  const control = await bus.remote('/recognizer/control');
  expect((await control.call('learn', 'kettle', { timeout: 60_000 })).labels).toHaveLength(3);
});

test("the tutorial's test passes on the tutorial's component", async () => {
  const cwd = copied('.');
  const page = readFileSync(join(PROJECT, 'docs/writing-components.md'), 'utf8');
  for (const [, name, source] of page.matchAll(/Save this as\s`(\S+)`[^\n]*\n\n```m?js\n(.*?)```/gs)) {
    writeFileSync(join(cwd, name), source);
  }
  const { code, stdout } = await start(process.execPath, ['counter.test.mjs'], { cwd }).exited;
  expect([code, stdout]).toEqual([0, expect.stringMatching(/pass 1/)]);
});
