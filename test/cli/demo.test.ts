import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Comparison } from '../../src/demo/comparison.js';
import { crowdedMaterial } from '../../src/demo/material.js';
import { readDataset, writeDataset, writeWav } from '../../src/sound/index.js';
import { synthesizeScene, synthesizeSoundbank } from '../../src/sound/synthetic/synthesize.js';
import { readAnnotations } from '../../src/sound/train/dataset/annotations/annotations.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { jsonLines, rsb, startRsb } from '../support/processes.js';
import { ROOM_MODEL } from '../support/room.js';
import { until } from '../support/waiting.js';

/** The demo with a home of its own. `remains` lists the files there, and the processes that name it. */
function demo(context, args, { env, cwd } = {}) {
  const ps = needProgram(context, 'ps');
  const home = scratchFolder();
  const places = { HOME: home, TMPDIR: home, XDG_CACHE_HOME: home, XDG_STATE_HOME: home };
  const running = startRsb(['demo', ...args], { cwd, env: { ...env, ...places } });
  // Before the support's SIGKILL, which would strand the components of a failed test.
  onTestFinished(() => running.stop());
  const processes = () => execFileSync(ps, ['-eww', '-o', 'args'], { encoding: 'utf8' }).split('\n');
  return Object.assign(running, {
    remains: () => [...readdirSync(home), ...processes().filter((line) => line.includes(home))],
  });
}

test("the demo names its synthetic sounds, keeps off the user's bus and leaves nothing behind", async (context) => {
  const bus = await serverBus();
  const overheard = await collect(bus, '/', {
    filters: [({ data }) => data?.process?.id !== `${process.pid}`],
  });
  const cwd = scratchFolder({
    'rsb.conf': `[transport.socket]\nhost = 127.0.0.1\nport = ${bus.port}\nserver = 0\n`,
  });
  const running = demo(context, ['--json', '--rate', '100'], {
    cwd,
    env: { ...bus.env, RSB_CONFIG_FILES: '%pwd' },
  });
  const { code, stdout, stderr } = await running.exited;
  expect([code, stderr]).toEqual([0, expect.stringContaining('synthetic scene')]);
  const lines = jsonLines(stdout);
  const correct = lines.filter(({ type, label, truth }) => type === 'event' && label === truth).length;
  expect(correct).toBeGreaterThanOrEqual(11);
  expect(lines.at(-1)).toMatchObject({ type: 'summary', events: 12, correct, missed: 0 });
  expect(overheard).toEqual([]);
  expect(running.remains()).toEqual([]);
});

test('--save writes material that the other commands read, and replaces nothing', async () => {
  const cwd = scratchFolder();
  expect((await rsb(['demo', '--save', 'new'], { cwd })).code).toBe(0);
  expect(await readDataset(join(cwd, 'new/sounds'))).toHaveLength(36);
  expect(await readAnnotations(join(cwd, 'new/scene.txt'))).toHaveLength(12);
  expect(await rsb(['demo', '--save', 'new'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/already exists/),
  });
});

test("with the user's recordings it shows the truth beside the file, and Ctrl-C leaves nothing behind", async (context) => {
  const cwd = scratchFolder({ 'scene.txt': '1.5\t2\tknock\n' });
  await writeDataset(
    join(cwd, 'sounds'),
    synthesizeSoundbank(1, 1).filter(({ labels }) => /knock|glass/.test(labels.class)),
  );
  const { samples, rate } = synthesizeScene(['knock'], 1).sound;
  await writeWav(join(cwd, 'scene.wav'), [{ samples, rate }, ...Array(5).fill({ samples, rate })]);
  const running = demo(context, '--soundbank sounds --play scene.wav --rate 1'.split(' '), { cwd });
  await running.printed(/time +truth +heard +confidence\n +1\.\d\d s +knock +\w+ +[█░]{10} +\d+%/);
  expect(running.remains().length).toBeGreaterThan(3);
  expect(await running.stop('SIGINT')).toMatchObject({ code: 0, stderr: expect.stringContaining('Stopped') });
  expect(running.remains()).toEqual([]);
});

test('a demo that is killed while its components start leaves nothing behind either', async (context) => {
  const cwd = scratchFolder();
  const sounds = synthesizeSoundbank(1, 1).filter(({ labels }) => /knock|glass/.test(labels.class));
  await writeDataset(join(cwd, 'sounds'), sounds);
  await writeWav(join(cwd, 'scene.wav'), [synthesizeScene(['knock'], 1).sound]);
  const running = demo(context, '--soundbank sounds --play scene.wav --rate 0.1'.split(' '), { cwd });
  await until(() => running.remains().some((line) => / run (player|features|classifier) /.test(line)));
  await running.stop('SIGKILL');
  await until(() => running.remains().length === 0, running.remains);
});

test('sounds are paired with the truth by their onsets', () => {
  const truth = [1, 2, 3, 5].map((onset) => ({ onset, offset: onset + 0.5, label: 'knock' }));
  const comparison = new Comparison(truth.toReversed());
  const heard = [
    [0.5, 'knock'],
    [1.19, 'knock'],
    [2.81, 'cough'],
    [3.1, 'knock'],
  ];
  const rows = [
    ...heard.flatMap(([onset, label]) => comparison.add({ onset, label })),
    ...comparison.finish(),
  ];
  expect(rows.map(({ verdict }) => verdict)).toEqual([
    'extra',
    'correct',
    'missed',
    'wrong',
    'extra',
    'missed',
  ]);
});

test('a name is right in any letter case, as it is for "rsb sound score"', () => {
  const comparison = new Comparison([{ onset: 1, offset: 2, label: 'Door Slam' }]);
  expect(comparison.add({ onset: 1, label: 'doorslam' })).toMatchObject([{ verdict: 'correct' }]);
});

test('the crowded demo uses the room model that it kept, and names sounds as they begin', async () => {
  // Training takes half a minute, so a small model of other sounds stands in for that of an earlier run.
  const { keptModel } = await crowdedMaterial(scratchFolder(), 1);
  cpSync(ROOM_MODEL, keptModel);
  const { code, stdout, stderr } = await rsb(['demo', '--crowded', '--json', '--rate', '100']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('done earlier')]);
  const lines = jsonLines(stdout);
  const first = lines.findIndex(({ type }) => type === 'onset');
  const end = lines.findIndex(({ type, onset }) => type === 'event' && onset === lines[first].onset);
  expect(end).toBeGreaterThan(first);
  const { correct, wrong, missed } = lines.at(-1);
  expect(correct + wrong + missed).toBe(12);
});

test('overlapping sounds are paired with the truth although they come in the order of their ends', () => {
  const [bell, knock] = [
    { onset: 1, offset: 3, label: 'bell' },
    { onset: 1.4, offset: 2, label: 'knock' },
  ];
  const comparison = new Comparison([bell, knock], true);
  const rows = [...comparison.add(knock), ...comparison.add(bell), ...comparison.finish()];
  expect(rows.map(({ verdict }) => verdict)).toEqual(['correct', 'correct']);
});
