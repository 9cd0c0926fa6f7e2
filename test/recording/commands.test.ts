import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWav } from '../../src/audio/file.js';
import { MARKS, SCOPES } from '../../src/hearing/scopes.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { jsonLines, RSB, rsb, start, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { assortedEvents, audioEvents, encode, noise, readAll, saved, scene, sender } from './support.js';

async function recording(bus, args, files) {
  const cwd = scratchFolder(files);
  const recorder = startRsb(['record', '-o', 'out.mcap', ...args], { cwd, env: bus.env });
  await recorder.printed(/recording .* to/);
  const path = join(cwd, 'out.mcap');
  const written = (count) => until(async () => (await readAll(path)).events.length >= count);
  return { cwd, recorder, path, written };
}

test('a WAV file that the player sends into a recording comes back byte for byte', async () => {
  const bus = await serverBus();
  const { cwd, recorder, path } = await recording(bus, ['/nao', '/player/end']);
  await writeWav(join(cwd, 'in.wav'), { samples: noise(60_002), rate: 44_100, channels: 2 });
  expect((await rsb(['run', 'player', '-f', 'in.wav', '--rate', '100'], { cwd, env: bus.env })).code).toBe(0);
  await until(async () => (await readAll(path)).events.at(-1)?.scope === '/player/end/');
  expect(await recorder.stop('SIGINT')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/wrote \d+ event/),
  });
  expect((await rsb(['recording', 'wav', 'out.mcap', '-o', 'back.wav'], { cwd })).code).toBe(0);
  expect(readFileSync(join(cwd, 'back.wav')).equals(readFileSync(join(cwd, 'in.wav')))).toBe(true);
});

test('overlapping scopes and two names of one bus record each event once', async () => {
  const bus = await serverBus();
  const uris = ['/a/b/', '/c/', `socket://localhost:${bus.port}/a/`, `socket://127.0.0.1:${bus.port}/a/b/`];
  const { recorder, path, written } = await recording(bus, uris);
  const informer = await bus.informer('/');
  for (const scope of ['/a/b/', '/other/', '/c/']) await informer.publish(1, { scope });
  await written(2);
  await recorder.stop('SIGINT');
  expect((await readAll(path)).events.map(({ scope }) => scope)).toEqual(['/a/b/', '/c/']);
});

test('the live detector finds a looped sound at the same sample in every lap', async () => {
  const bus = await serverBus();
  const path = saved(encode(audioEvents(sender(1, SCOPES.audio), scene(2, [1]), { size: 1600 })));
  const segments = await collect(bus, SCOPES.segments);
  startRsb(['run', 'detector'], { env: bus.env });
  const detector = await bus.remote('/detector/control');
  await until(() => detector.call('status', undefined, { timeout: 200 }).catch(() => false));
  const replay = startRsb(['replay', path, '--loop', '--rate', '25'], { env: bus.env });
  await until(() => segments.length >= 3);
  expect((await replay.stop()).code).toBe(0);
  const onsets = segments
    .slice(0, 3)
    .map(
      ({ createTime, userInfos }) =>
        (createTime - segments[0].createTime) * 0.016 + Number(userInfos[MARKS.onset]),
    );
  expect(onsets.map((onset) => Math.round(onset - onsets[0]))).toEqual([0, 32_000, 64_000]);
});

test("after SIGKILL the file replays without repair, with 64-bit values and the user's schema", async () => {
  const bus = await serverBus();
  const files = {
    'arm/Pose.proto': 'syntax = "proto3"; package arm; message Pose { double elbow_angle = 1; }',
  };
  const { recorder, path, written } = await recording(bus, ['-I', '.', '/a'], files);
  const informer = await bus.informer('/a');
  const values = [
    [2n ** 53n + 1n, 'int64'],
    [2n ** 64n - 1n, 'uint64'],
    [-(2n ** 63n), 'int64'],
    [new Uint8Array(0), '.arm.Pose'],
  ];
  const live = await collect(bus, '/a');
  for (const [value, type] of values)
    await informer.publish(value, { type, userTimes: { at: 2n ** 64n - 1n } });
  await written(4);
  await recorder.stop('SIGKILL');
  expect(readFileSync(path).includes('elbow_angle')).toBe(true);
  const { code, stderr } = await rsb(['replay', path, bus.uri]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/unfinished.*replayed 4 event/s)]);
  await until(() => live.length === 8);
  const essence = ({ eventId, data, userTimes }) => [eventId, String(data), userTimes];
  expect(live.slice(4).map(essence)).toEqual(live.slice(0, 4).map(essence));
  expect(live.slice(4, 7).map(({ data }) => data)).toEqual(values.slice(0, 3).map(([value]) => value));
});

test('a file is replaced only when asked, and not if the bus cannot be reached', async () => {
  const bus = await serverBus();
  const cwd = scratchFolder({ 'out.mcap': 'mine' });
  const record = (...args) => rsb(['record', '-o', 'out.mcap', '--duration', '0.01', ...args], { cwd });
  const [unasked, unreachable] = await Promise.all([
    record(bus.uri),
    record('--force', `socket://127.0.0.1:${await freePort()}?server=0`),
  ]);
  expect([unasked.code, unasked.stderr, unreachable.code]).toEqual([
    1,
    expect.stringMatching(/already exists.*--force/),
    1,
  ]);
  expect(readFileSync(join(cwd, 'out.mcap'), 'utf8')).toBe('mine');
  expect((await record('--force', bus.uri)).code).toBe(0);
  expect((await readAll(join(cwd, 'out.mcap'))).warnings).toEqual([]);
});

test('a full disk ends the recorder with its cause', async (context) => {
  if (!existsSync('/dev/full')) context.skip('needs /dev/full');
  const { code, stderr } = await rsb(['record', '--force', '-o', '/dev/full', 'inprocess:']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Cannot write \/dev\/full: the disk is full/)]);
});

test('when space runs out midway, what was written stays readable', async (context) => {
  const bus = await serverBus();
  const cwd = scratchFolder();
  const args = [
    '-c',
    'ulimit -f 64; exec "$@"',
    '-',
    process.execPath,
    RSB,
    'record',
    '-o',
    'out.mcap',
    '/a',
  ];
  const recorder = start(needProgram(context, 'bash'), args, { cwd, env: bus.env });
  await recorder.printed(/recording .* to/);
  const informer = await bus.informer('/a');
  for (let count = 0; count < 10; count++) await informer.publish(new Uint8Array(10_000));
  expect(await recorder.exited).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Cannot write out.mcap/),
  });
  expect((await readAll(join(cwd, 'out.mcap'))).events).toHaveLength(6);
});

test('rsb replay is steered over RPC, tells of its end, and ends on terminate()', async () => {
  const bus = await serverBus();
  const send = sender(1, '/tick/');
  const path = saved(encode([0, 60_000, 120_000].map((at) => send(at, 'double', at))));
  const [ticks, states, ends] = await Promise.all(
    ['/tick', '/deck/state', '/deck/end'].map((scope) => collect(bus, scope)),
  );
  const replay = startRsb(['replay', path, '--paused', '--stay', '--name', 'deck'], { env: bus.env });
  await replay.printed(/controls are at/);
  const deck = await bus.remote('/deck/control');
  const answers = [];
  for (const call of [['status'], ['state'], ['length'], ['seek', 30_000n], ['rate', 1e5], ['play']])
    answers.push(await deck.call(...call));
  expect(answers).toEqual(['running', 'paused', 120_000n, 30_000n, 1e5, true]);
  await until(() => ends.length === 1 && states.length === 3);
  expect([ticks, states].map((events) => events.map(({ data }) => data))).toEqual([
    [60_000, 120_000],
    ['paused', 'playing', 'stopped'],
  ]);
  await deck.call('terminate');
  expect((await replay.exited).code).toBe(0);
});

test('rsb recording summarises, lists and exports', async () => {
  const path = saved(encode(assortedEvents()));
  const run = (...args) => rsb(['recording', args[0], path, ...args.slice(1)], { cwd: scratchFolder() });
  const [info, events, bank] = await Promise.all([
    run('info', '--json'),
    run('events'),
    run('soundbank', '-o', 'bank', '--json'),
  ]);
  const [summary] = jsonLines(info.stdout);
  expect(summary).toMatchObject({
    format: 'MCAP, recording format 1',
    events: 15,
    duration: 0.014,
    start: '2020-09-13T12:26:40.000Z',
  });
  expect(summary.scopes[0]).toMatchObject({ scope: '/nao/audio/all/', events: 1, audio: 0.0005 });
  expect(events.stdout).toMatch(
    /^onset,offset,label,confidence,time,position,scope,eventId\n0,,knock,0.5,2020/,
  );
  expect(jsonLines(bank.stdout)).toEqual([{ label: 'knock', sounds: 1 }]);
});
