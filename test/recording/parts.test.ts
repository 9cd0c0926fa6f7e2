import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportWav } from '../../src/recording/export/wav.js';
import { scratchFolder } from '../support/folders.js';
import { all, encode, opened, plain, readAll, sender } from './support.js';

const counting = (number, times) => {
  const send = sender(number, `/count/${number}/`);
  return times.map((at) => send(at, 'double', at));
};

test("a folder's MCAP files are one recording, also within a window", async () => {
  const events = counting(1, [0, 10, 20, 30, 40, 50]);
  const folder = scratchFolder({
    'run_10.mcap': encode(events.slice(4)),
    'run_2.MCAP': encode(events.slice(2, 4)),
    'run_1.mcap': encode(events.slice(0, 2)),
    '._run_1.mcap': 'what macOS leaves on a stick',
    'metadata.yaml': '',
  });
  expect(await readAll(folder)).toEqual({ events: events.map(plain), warnings: [] });
  expect((await readAll(folder, 10_000, 41_000)).events).toEqual(events.slice(1, 5).map(plain));
  const recording = await opened(folder);
  expect(recording).toMatchObject({ duration: 50_000, format: 'MCAP, recording format 1, in 3 files' });
  expect(recording.parts).toEqual(['run_1.mcap', 'run_2.MCAP', 'run_10.mcap'].map((n) => join(folder, n)));
  await expect(all(exportWav(recording, recording.parts[2], { overwrite: true }))).rejects.toThrow(/itself/);
});

test('files that overlap are merged by time, and each event keeps its own header', async () => {
  const [one, other] = [counting(1, [0, 2, 4, 6]), counting(2, [1, 2, 4, 7])];
  const folder = scratchFolder({ 'a.mcap': encode(one, { perChunk: 2 }), 'b.mcap': encode(other) });
  const merged = [...one, ...other].sort((a, b) => a.time - b.time);
  expect((await readAll(folder)).events).toEqual(merged.map(plain));
});

test('a last file that is empty costs only a warning', async () => {
  const events = counting(1, [0, 1]);
  expect(await readAll(scratchFolder({ 'a_0.mcap': encode(events), 'a_1.mcap': '' }))).toEqual({
    events: events.map(plain),
    warnings: [expect.stringMatching(/a_1\.mcap is unfinished/)],
  });
});

test.for([
  ['walk_0.db3', /SQLite.*ros2 bag convert/],
  ['walk_0.mcap.zstd', /zstd -d/],
  ['walk.bag', /ROS 1 bag.*mcap convert/],
])('%s is refused with the way to convert it', async ([name, remedy]) => {
  const folder = scratchFolder({ [name]: 'another format' });
  await expect(readAll(folder)).rejects.toThrow(remedy);
  await expect(readAll(join(folder, name))).rejects.toThrow(remedy);
});
