import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/index.js';
import { readClip, readDataset, resample, writeWav } from '../../src/sound/index.js';
import { joinAsPage, tone } from '../console/support.js';
import { collect } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { needShared } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { jsonLines, rsb, startRsb } from '../support/processes.js';
import { tinyCheckpointFile } from '../support/tiny-checkpoint.js';
import { until } from '../support/waiting.js';

const freeBus = async () => `socket://127.0.0.1:${await freePort()}`;

test('a dog is named with a downloaded network, on the screen and on the usual scopes, and a rule acts', async (context) => {
  const weights = readFileSync(needShared(context, 'data/mn04/mn04_as.pt'));
  const clips = await readDataset(needShared(context, 'data/esc10'));
  const bark = clips.find(({ labels }) => labels.class === 'dog_bark' && labels.fold === '4');
  const cwd = scratchFolder({ 'rules.yaml': 'rules:\n  - name: barking\n    when: { sound: Dog }\n' });
  const samples = new Float32Array(8 * 16_000);
  samples.set(resample(await readClip(bark), 16_000).samples, 2 * 16_000);
  await writeWav(join(cwd, 'yard.wav'), { samples, rate: 16_000 });
  const server = createServer((_, response) => response.end(weights)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const uri = await freeBus();
  const bus = await connect(`${uri}?server=1`);
  onTestFinished(() => bus.close());
  const scopes = [];
  await bus.listen('/nao/audition/', ({ scope }) => scopes.push(scope.split('/')[3]));

  const env = { RSB_NETWORK: `http://127.0.0.1:${server.address().port}/mn04.pt` };
  const flags = ['--sounds', 'Dog,doorbell', '-f', 'yard.wav', '--rate', '50', '--rules', 'rules.yaml'];
  const { code, stdout, stderr } = await rsb(['hear', ...flags, '--json', '--bus', uri], { cwd, env });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Downloading mn04.pt.*Listening.*barking/s)]);
  const [sound, ...others] = jsonLines(stdout);
  expect([sound.label, others]).toEqual(['Dog', []]);
  expect([2, sound.onset, sound.offset, 7.1].every((time, i, all) => time >= (all[i - 1] ?? 0))).toBe(true);
  expect(sound.level).toBeLessThan(0);
  expect(sound.count).toBeGreaterThan(0);
  expect(scopes).toEqual(expect.arrayContaining(['onset', 'segment', 'soundevent', 'alert']));
});

test('it records until it is stopped, outlasts an unplugged microphone, serves the console, and writes no model unasked', async () => {
  const folder = scratchFolder({ plug: '' });
  const plug = join(folder, 'plug');
  const card = `setInterval(() => {
    if (require('fs').existsSync(${JSON.stringify(plug)})) return process.stdout.write(require('crypto').randomBytes(9600).map((byte, at) => at % 2 ? 0 : byte));
    console.error('read error: No such device');
    process.exit(1);
  }, 100)`;
  writeFileSync(join(folder, 'arecord'), `#!${process.execPath}\n${card}`, { mode: 0o755 });
  const env = { PATH: folder, BROWSER: 'none', XDG_DATA_HOME: folder, RSB_NETWORK: tinyCheckpointFile() };
  const uri = await freeBus();
  const hearing = startRsb(['hear', '--web', '--name', 'hall', '--bus', uri], { env });
  await hearing.printed(/Listening for all built-in sounds/);
  const [url] = await hearing.printed(/http:\/\/\S+/);
  expect(await (await fetch(url)).text()).toContain('<html');
  const bus = await connect(`${uri}?server=0`);
  onTestFinished(() => bus.close());
  expect((await (await bus.reader('/nao/audio/all/')).read()).scope).toBe('/nao/audio/all/hall/');
  const { labels } = await (await bus.remote('/recognizer-hall/control/')).call('labels');
  expect(labels.map(({ name }) => name)).toContain('smoke-alarm');

  rmSync(plug);
  await hearing.printed(/Deaf until this is mended: .*No such device/);
  writeFileSync(plug, '');
  await hearing.printed(/Hearing again/);
  expect((await (await bus.reader('/nao/audio/all/')).read()).data.sampleCount).toBeGreaterThan(0);
  const { code, stderr } = await hearing.stop('SIGINT');
  expect([code, stderr.match(/Deaf|UNWELL|CAPTURE_FAILED/g)]).toEqual([0, ['Deaf']]);
  expect(existsSync(join(folder, 'rsb-node/taught.model'))).toBe(false);
});

test('a recording waits for the browser that was opened, so that the page misses none of it', async () => {
  const cwd = scratchFolder();
  await writeWav(join(cwd, 'short.wav'), tone(1000, 0.5));
  const env = { BROWSER: 'true', XDG_DATA_HOME: cwd, RSB_NETWORK: tinyCheckpointFile() };
  const hearing = startRsb(['hear', '--web', '-f', 'short.wav', '--bus', await freeBus()], { cwd, env });
  const [, port] = await hearing.printed(/http:\/\/\S+:(\d+)/);
  const page = await joinAsPage({ port });
  const audio = await collect(page, '/nao/audio/all');
  await until(async () => (await page.ask('overview')).surveyed || audio.length > 0);
  expect(hearing.stderr).not.toMatch(/has ended/);
  await hearing.printed(/The recording has ended/);
  await until(() => audio.reduce((sum, { data }) => sum + data.sampleCount, 0) === 8000);
});

test('without a program to record with it says what to do, and --list needs no network', async () => {
  const env = { PATH: scratchFolder(), RSB_NETWORK: tinyCheckpointFile() };
  const [deaf, listed] = await Promise.all([
    rsb(['hear', '--bus', await freeBus()], { env }),
    rsb(['hear', '--list']),
  ]);
  expect([deaf.code, deaf.stderr]).toEqual([1, expect.stringMatching(/Install a program.*-f FILE/s)]);
  expect(listed.stdout.split('\n')).toEqual(expect.arrayContaining(['doorbell', 'baby-cry']));
});
