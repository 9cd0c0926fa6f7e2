// Nothing that was confirmed is lost, whatever happens in whichever order. MISHAP_SEED and MISHAP_ROUNDS vary it.
import { execFileSync } from 'node:child_process';
import { copyFileSync, linkSync, renameSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { runComponent } from '../../src/component/runtime.js';
import { outputs } from '../../src/hearing/ports.js';
import { Lesson } from '../../src/payload/generated/messages.js';
import { loadModel, train } from '../../src/sound/index.js';
import { saveOver } from '../../src/sound/model/replacing.js';
import { saved } from '../components/support.js';
import { tone } from '../console/support.js';
import { serverBus } from '../support/buses.js';
import { LOCALLY, labelledSounds, QUICK_RECIPE, synthetic } from '../support/labelled-sounds.js';
import { needProgram } from '../support/needs.js';
import { rsb, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { scratchFile, shell } from './support.js';

/** A recognizer's outputs in this process. It gives a function that publishes a named sound with its audio. */
async function startRecognizer(bus) {
  const stop = new AbortController();
  const ports = {};
  const definition = {
    name: 'recognizer',
    output: outputs.soundEvents,
    start({ output, addOutput }) {
      Object.assign(ports, { output, segments: addOutput(outputs.segments) });
    },
  };
  await new Promise((onReady) => {
    const connections = () => ({ open: async () => bus, all: async () => [bus], close: async () => {} });
    const surroundings = { signal: stop.signal, print() {}, connections, onReady };
    runComponent(definition, { name: 'recognizer', logLevel: 'silent' }, surroundings);
  });
  onTestFinished(() => stop.abort());
  return async (label, branch = '') => {
    const [sound, createTime] = [tone(500, 0.01), Date.now() * 1000];
    const heard = {
      source: `/nao/audio/all/${branch}`,
      sourceId: 'microphone',
      branch,
      createTime,
      duration: 0.01,
    };
    const segment = await ports.segments.publish({
      ...heard,
      sound,
      start: createTime,
      onset: 0,
      offset: 1,
      chunks: [],
    });
    const named = { label, confidence: 1, novelty: 0, ranking: [] };
    return (await ports.output.publish({ ...heard, causes: [segment] }, named)).eventId;
  };
}

/** Steps that befall a model's file and the process that is taught, and the check that follows every step. */
async function teachingSteps(bus, prlimit) {
  const trained = (seed) =>
    train(labelledSounds(['hiss', 'rising'], 2), { ...LOCALLY, recipe: { ...QUICK_RECIPE, seed } });
  const [path, control] = [await saved(await trained(0)), await bus.remote('/taught/control')];
  const confirmed = new Set();
  let [count, running] = [0, null];
  const begin = async () => {
    running = startRsb(['run', 'classifier', '--name', 'taught', '-o', '/taught', '--model', path], {
      env: bus.env,
    });
    await running.printed(/running/);
  };
  const lesson = async (options?) => {
    const [label, audio] = [`lesson ${++count}`, blockToChunk(synthetic('buzz', count))];
    await control.call('learn', Lesson.create({ label, audio }), { timeout: 60_000, ...options });
    confirmed.add(label);
  };
  const limit = (bytes) => execFileSync(prlimit, ['--pid', String(running.child.pid), `--fsize=${bytes}:`]);
  await begin();
  await lesson();
  const steps = {
    async undo() {
      await lesson();
      await control.call('undo', undefined, { timeout: 60_000 });
      confirmed.delete(`lesson ${count}`);
      expect((await loadModel(path)).labels).not.toContain(`lesson ${count}`);
    },
    retrainDuringLesson: async () => Promise.all([lesson(), saveOver(path, await trained(count), false)]),
    async modelMovedOver() {
      await (await trained(100 + count)).save(`${path}.new`);
      renameSync(`${path}.new`, path);
      await lesson();
    },
    async killDuringLesson() {
      const given = new AbortController();
      const lessons = [lesson({ signal: given.signal }), lesson({ signal: given.signal })];
      await Promise.race(lessons);
      await running.stop('SIGKILL');
      given.abort();
      await Promise.allSettled(lessons);
      await begin();
    },
    async lessonOnFullDisk() {
      limit(8192);
      await expect(lesson()).rejects.toThrow(/Cannot write/);
      limit('unlimited');
    },
  };
  async function lost() {
    const { lessons, labels } = await loadModel(path);
    return [...confirmed].filter(
      (name) => !labels.includes(name) || !lessons.some(({ label }) => label === name),
    );
  }
  return { steps, lost };
}

test('every confirmed row and lesson outlasts kills, retraining, replaced files and a full disk, and the missed ones follow', async (context) => {
  const [prlimit, bus, file] = [needProgram(context, 'prlimit'), await serverBus(), scratchFile()];
  const [name, control] = [await startRecognizer(bus), await bus.remote('/history/control')];
  const files = [file];
  /** The label of each sound that was published, by event id. */
  const heard = new Map();
  let history = null;

  const rowsOf = async (path) => {
    const sql = 'PRAGMA integrity_check; SELECT event_id, label FROM sounds JOIN clips USING (event_id)';
    const [verdict, ...rows] = (await shell(context, path)(sql)).split('\n');
    expect(verdict).toBe('ok');
    return rows;
  };
  const lacking = async () => {
    const rows = new Set((await Promise.all(files.map(rowsOf))).flat());
    return [...heard].filter(([id, label]) => !rows.has(`${id}|${label}`));
  };
  const hear = async (count = 20) => {
    for (let i = 0; i < count; i++) heard.set(await name(`sound ${heard.size}`), `sound ${heard.size}`);
  };
  const store = () => hear().then(() => control.call('drain'));
  const begin = async () => {
    history = startRsb(['run', 'history', '--database', file, '--clips', '10MB'], { env: bus.env });
    await history.printed(/running/);
  };
  const restart = async () => {
    await history.stop('SIGKILL');
    await hear();
    await begin();
    await until(async () => (await lacking()).length === 0);
    await control.call('drain');
  };
  const limitFiles = (bytes) =>
    execFileSync(prlimit, ['--pid', String(history.child.pid), `--fsize=${bytes}:`]);
  const fillDisk = async () => {
    limitFiles(8192);
    await hear();
    await until(async () => /the disk is full/.test((await control.call('health')).problem));
  };
  const retire = (move) => {
    files.push(`${file}.${files.length}`);
    move(file, files.at(-1));
  };

  const teaching = await teachingSteps(bus, prlimit);
  const steps = {
    ...teaching.steps,
    async correction() {
      await store();
      const sound = [...heard.keys()].at(-1);
      await control.call('correct', Lesson.create({ label: 'corrected', sound }));
      heard.set(sound, 'corrected');
    },
    kill: () => hear().then(restart),
    async move() {
      await store();
      retire(renameSync);
      await store();
    },
    async backupMovedOver() {
      copyFileSync(file, `${file}.backup`);
      const before = await rowsOf(`${file}.backup`);
      await store();
      retire(linkSync);
      renameSync(`${file}.backup`, file);
      await store();
      const after = await rowsOf(file);
      expect([after.length, after]).toEqual([before.length + 20, expect.arrayContaining(before)]);
    },
    async fullDisk() {
      await fillDisk();
      limitFiles('unlimited');
      await control.call('drain');
    },
    killOnFullDisk: () => fillDisk().then(restart),
  };

  await begin();
  await store();
  const names = Object.keys(steps);
  const { MISHAP_SEED = 1, MISHAP_ROUNDS = 1 } = process.env;
  const shuffled = fc.shuffledSubarray(names, { minLength: names.length });
  for (const step of fc
    .sample(shuffled, { seed: Number(MISHAP_SEED), numRuns: Number(MISHAP_ROUNDS) })
    .flat()) {
    await steps[step]();
    expect([await lacking(), await teaching.lost()], step).toEqual([[], []]);
  }
  expect(await history.stop()).toMatchObject({ code: 0 });
}, 600_000);

test('on one bus, a second robot’s history must keep to its branch', async () => {
  const [bus, file] = [await serverBus(), scratchFile()];
  const name = await startRecognizer(bus);
  const args = (robot, ...more) => [
    'run',
    'history',
    '--database',
    file,
    '--robot',
    robot,
    '--name',
    robot,
    ...more,
  ];
  const first = startRsb(args('robot7'), { env: bus.env });
  await first.printed(/running/);
  const second = await rsb(args('robot8'), { env: bus.env });
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining('Give each its robot’s branch') });
  await first.printed(/Give each its robot’s branch/);
  for (const robot of ['robot7', 'robot8']) await name(`at ${robot}`, `${robot}/`);
  const control = await bus.remote('/robot7/control');
  await control.call('drain');
  expect((await control.call('sounds')).sounds).toMatchObject([{ label: 'at robot7', robot: 'robot7' }]);
});
