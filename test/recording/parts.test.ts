import { copyFileSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PartFolder } from '../../src/recording/part-folder.js';
import { Recorder } from '../../src/recording/recorder.js';
import { Recording } from '../../src/recording/recording.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { rsb, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

const partsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => /^\d+-.*\.mcap$/.test(name))
    .sort();
const sizeOf = (folder, name) => statSync(join(folder, name)).size;
const upTo = (count) => [...Array(count).keys()];

async function record(folder, limits, count) {
  const bus = await serverBus();
  const recorder = new Recorder(await PartFolder.open(folder, limits, expect.unreachable), {
    warn: expect.unreachable,
  });
  await recorder.listen([{ bus, scopes: ['/data/'] }]);
  const informer = await bus.informer('/data');
  for (let i = 0; i < count; i++) await informer.publish(new Uint8Array(1000));
  await until(() => recorder.recorded === count);
  await recorder.close();
}

async function numbersIn(path) {
  const recording = await Recording.open(path, expect.unreachable);
  const numbers = [];
  for await (const { frame } of recording.events()) numbers.push(frame.sequenceNumber);
  await recording.close();
  return numbers;
}

test('parts keep to their size, open alone, and read as one', async () => {
  const folder = scratchFolder();
  await record(folder, { size: 20_000 }, 100);
  const parts = partsIn(folder);
  expect(parts.length).toBeGreaterThan(5);
  expect(parts.filter((name) => sizeOf(folder, name) > 20_000)).toEqual([]);
  expect((await Promise.all(parts.map((name) => numbersIn(join(folder, name))))).flat()).toEqual(upTo(100));
  expect(await numbersIn(folder)).toEqual(upTo(100));
});

test('a new part has its header at once, so that a kill leaves no file of unknown origin', async () => {
  vi.useFakeTimers({ toFake: ['setInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const [folder, bus] = [scratchFolder(), await serverBus()];
  const warn = expect.unreachable;
  const recorder = new Recorder(await PartFolder.open(folder, { size: 5000 }, warn), { warn });
  await recorder.listen([{ bus, scopes: ['/data/'] }]);
  const informer = await bus.informer('/data');
  for (const _ of upTo(2)) await informer.publish(new Uint8Array(4000));
  await until(() => partsIn(folder).length === 2 && sizeOf(folder, partsIn(folder)[1]) > 0);
  const [, name] = partsIn(folder);
  expect(readFileSync(join(folder, name), 'latin1')).toContain(name);
  await recorder.close();
});

test('the oldest parts go, also those of an earlier run, but no other file', async () => {
  const [folder, elsewhere] = [scratchFolder({ 'notes.txt': 'mine' }), scratchFolder()];
  for (const at of [folder, elsewhere]) await record(at, { size: 20_000 }, 60);
  const [renamed, replaced, copied, own] = partsIn(folder);
  const foreign = ['notes.txt', '000001-20200101T000000Z.mcap', replaced, copied];
  renameSync(join(folder, renamed), join(folder, foreign[1]));
  writeFileSync(join(folder, replaced), 'mine');
  copyFileSync(join(elsewhere, partsIn(elsewhere)[2]), join(folder, copied));
  const contents = () => foreign.map((name) => readFileSync(join(folder, name), 'hex'));
  const before = contents();

  await record(folder, { size: 20_000, total: 60_000 }, 200);
  expect(contents()).toEqual(before);
  const left = partsIn(folder).filter((name) => !foreign.includes(name));
  const total = left.reduce((sum, name) => sum + sizeOf(folder, name), 0);
  expect([total > 40_000, total <= 60_000, left.includes(own)]).toEqual([true, true, false]);
  expect((await numbersIn(join(folder, left.at(-1)))).at(-1)).toBe(199);
});

test('rsb record splits by time, and rsb replay plays the folder', async () => {
  const bus = await serverBus();
  const folder = join(scratchFolder(), 'new');
  const recorder = startRsb(['record', '-o', folder, '--split-time', '0.1s', '/data'], { env: bus.env });
  await recorder.printed(/recording/);
  const [informer, heard] = [await bus.informer('/data'), await collect(bus, '/data')];
  let sent = 0;
  await until(async () => (await informer.publish(sent++)) && partsIn(folder).length > 2);
  await informer.close();
  await until(() => heard.length === sent);
  const written = Number(/wrote (\d+)/.exec((await recorder.stop()).stderr)[1]);
  expect(await rsb(['replay', folder, '--rate', '10'], { env: bus.env })).toMatchObject({ code: 0 });
  await until(() => heard.length === sent + written);
  expect(heard.slice(sent).map(({ data }) => data)).toEqual(upTo(written));
});
