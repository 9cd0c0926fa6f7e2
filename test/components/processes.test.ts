import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { train } from '../../src/sound/index.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needShared } from '../support/needs.js';
import { jsonLines, PROJECT, rsb, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import {
  chunksOf,
  collect,
  namesOf,
  QUICK_RECIPE,
  quickModel,
  SCOPES,
  saved,
  sceneOf,
  send,
  wavOf,
} from './support.js';

const quick = await quickModel();

async function started(bus, ...args) {
  const running = startRsb(['run', ...args], { env: bus.env });
  await running.printed(/running/);
  return running;
}

const call = async (bus, name, method, argument) =>
  (await bus.remote(`/${name}/control`)).call(method, argument, { timeout: 60_000 });

/** Checks that the four processes find what `rsb sound recognize` does and end cleanly, and gives the labels. */
async function liveAsOffline(model, scene) {
  const bus = await serverBus();
  const events = await collect(bus, SCOPES.soundEvents);
  const audio = await collect(bus, SCOPES.audio, { raw: true });
  const [offline, detector, features, classifier] = await Promise.all([
    rsb(['sound', 'recognize', '--model', model, '--json', scene]),
    started(bus, 'detector'),
    started(bus, 'features', '--model', model),
    started(bus, 'classifier', '--model', model, '--json'),
  ]);
  const player = await rsb(['run', 'player', '-f', scene, '--rate', '1000', '--chunk', '0.085'], {
    env: bus.env,
  });
  await until(() => detector.stderr.includes('ended'));
  for (const name of ['detector', 'features', 'classifier']) await call(bus, name, 'drain');

  const expected = jsonLines(offline.stdout);
  const heard = events.map(({ createTime, data }) => {
    const onset = (createTime - audio[0].createTime) / 1e6;
    return { onset, offset: onset + data.duration, label: data.name, confidence: data.confidence };
  });
  expect(heard).toEqual(
    expected.map(({ onset, offset, label, confidence }) => ({
      onset: expect.closeTo(onset, 5),
      offset: expect.closeTo(offset, 5),
      label,
      confidence: Math.fround(confidence),
    })),
  );

  await call(bus, 'classifier', 'terminate');
  const ends = [
    player,
    await detector.stop('SIGINT'),
    await features.stop('SIGTERM'),
    await classifier.exited,
  ];
  expect(ends.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  // On a busy machine, the player starts so late that the detector misses its audio.
  const warnings = ends.flatMap(({ stderr }) => jsonLines(stderr)).filter(({ level }) => level > 30);
  expect(warnings.filter(({ msg }) => !/No audio arrives/.test(msg))).toEqual([]);
  expect(jsonLines(classifier.stdout).map(({ eventId }) => eventId)).toEqual(
    events.map(({ eventId }) => eventId),
  );
  return namesOf(events);
}

test('four processes find in a synthetic stereo scene what rsb sound recognize finds', async () => {
  const labels = ['knock', 'whistle', 'alarm', 'knock'];
  const { samples, rate } = sceneOf(...labels);
  const stereo = new Float32Array(2 * samples.length).map(
    (_, index) => samples[index >> 1] * (index % 2 ? 1 : 0.7),
  );
  expect(
    await liveAsOffline(await saved(quick), await wavOf({ samples: stereo, rate, channels: 2 })),
  ).toEqual(labels);
});

test('four processes find in the office scene what rsb sound recognize finds', async (context) => {
  const model = await train(needShared(context, 'data/office'), {
    recipe: QUICK_RECIPE,
    cache: false,
    threads: 0,
  });
  const labels = await liveAsOffline(await saved(model), needShared(context, 'data/scenes/office-20db.wav'));
  expect(labels.length).toBeGreaterThan(40);
  expect(new Set(labels).size).toBeGreaterThan(8);
});

test("Soundrec's flags work, with a config whose paths count from its own folder", async () => {
  const config = join(dirname(await saved(quick)), 'config');
  writeFileSync(config, 'pathref=./REFSONS.bin\nkmeans=20\nmodel=sounds.model\n');
  const bus = await serverBus();
  const recognizer = await started(
    bus,
    'recognizer',
    '-i',
    '/nao/audition/soundchunk/',
    '-c',
    config,
    '--name',
    'ear',
  );
  expect(await call(bus, 'ear', 'status')).toBe('running');
  await send(await bus.informer('/nao/audition/soundchunk'), chunksOf(sceneOf('knock')));
  await recognizer.printed(
    /^2027-01-15T08:00:01\.\d{3}Z\tknock\t[01]\.\d\d\t0\.\d\d\t\/nao\/audition\/soundchunk\/\n/,
  );
  expect(recognizer.stderr).toMatch(/says kmeans=20, but the model was not trained so/);
  expect((await recognizer.stop()).code).toBe(0);
});

test('a missing model is an error, unless --create asks for an empty one', async () => {
  const model = join(scratchFolder(), 'new.model');
  const bus = await serverBus();
  const { code, stderr } = await rsb(['run', 'classifier', '--model', model], { env: bus.env });
  expect([code, existsSync(model)]).toEqual([1, false]);
  expect(stderr).toMatch(/^rsb: Cannot read .*or add --create.*\n$/);
  await started(bus, 'classifier', '--model', model, '--create');
  expect([(await call(bus, 'classifier', 'labels')).labels, existsSync(model)]).toEqual([[], true]);
});

test.for([
  ['player -f missing.wav', /Cannot read missing.wav/],
  ['detector -i no-scope', /"no-scope" is not a scope/],
  ['features --group workers', /Use a nats:/],
  [
    'recognizer -c config',
    /layout was never published.*\n {2}rsb sound train .* --preset soundrec --kmeans 20\n/,
  ],
])('rsb run %s gives a plain error', async ([args, message]) => {
  const cwd = scratchFolder({ config: 'pathcodebooks=codebooks\nkmeans=20\n' });
  const { code, stdout, stderr } = await rsb(['run', ...args.split(' ')], {
    cwd,
    env: (await serverBus()).env,
  });
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('the shipped launch file names sounds again after its classifier is killed', async () => {
  const cwd = dirname(await saved(quick));
  const bus = await serverBus();
  const events = await collect(bus, SCOPES.soundEvents);
  const settings = ['model=sounds.model', `play=${await wavOf(sceneOf('knock'))}`].flatMap((pair) => [
    '--set',
    pair,
  ]);
  const launcher = startRsb(
    ['launch', join(PROJECT, 'launch/hearing.yaml'), ...settings, '--state-folder', join(cwd, 'state')],
    {
      cwd,
      env: { ...bus.env, PWD: cwd },
    },
  );
  try {
    const classifier = async () => (await call(bus, 'launch', 'list', 'classifier')).components[0];
    await until(
      () => events.length > 0,
      () => launcher.stdout + launcher.stderr,
    );
    process.kill((await classifier()).pid, 'SIGKILL');
    await until(async () => {
      const { restarts, state } = await classifier();
      return restarts === 1 && state === 'running';
    });
    await send(await bus.informer(SCOPES.audio), chunksOf(sceneOf('whistle')));
    await until(() => events.length > 1);
    expect(namesOf(events)).toEqual(['knock', 'whistle']);
    expect(events[1].senderId).not.toBe(events[0].senderId);
  } finally {
    await launcher.stop();
  }
});
