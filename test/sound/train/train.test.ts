import {
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { train, UnreadableFilesError, writeWav } from '../../../src/sound/index.js';
import { FeatureCache } from '../../../src/sound/train/cache.js';
import { examplesOf } from '../../../src/sound/train/examples.js';
import { scratchFolder } from '../../support/folders.js';
import {
  hum,
  LOCALLY,
  labelledSounds,
  QUICK_RECIPE,
  synthetic,
  tone,
  writeSoundbank,
} from '../../support/labelled-sounds.js';

const soundbank = () => writeSoundbank(scratchFolder(), ['hiss', 'knock'], 3);

/** The bytes of the model, and the progress that was reported. */
async function trained(source, options) {
  const progress = [];
  const path = join(scratchFolder(), 'a.model');
  await (
    await train(source, {
      ...LOCALLY,
      recipe: QUICK_RECIPE,
      onProgress: (step) => progress.push(step),
      ...options,
    })
  ).save(path);
  return { bytes: readFileSync(path).toString('base64'), progress, cached: progress.at(-1).cached };
}

test('worker threads give the same model as the calling thread, and report each clip', async () => {
  const folder = await soundbank();
  const { bytes, progress } = await trained(folder, { threads: 2 });
  expect(bytes).toBe((await trained(folder)).bytes);
  expect(progress.map(({ stage, done, total }) => `${stage} ${done}/${total}`)).toEqual([
    ...[1, 2, 3, 4, 5, 6].map((done) => `features ${done}/6`),
    'fit 0/1',
    'fit 1/1',
  ]);
});

test('the cache goes by content: it survives renaming, and notices a changed file, recipe or noise', async () => {
  const [folder, cache] = [await soundbank(), scratchFolder()];
  const first = await trained(folder, { cache });
  renameSync(join(folder, 'hiss/3.wav'), join(folder, 'hiss/30.wav'));
  expect([first.cached, await trained(folder, { cache })]).toMatchObject([
    0,
    { cached: 6, bytes: first.bytes },
  ]);
  await writeWav(join(folder, 'hiss/1.wav'), synthetic('hiss', 77));
  expect((await trained(folder, { cache })).cached).toBe(5);
  expect((await trained(folder, { cache, recipe: { ...QUICK_RECIPE, classifier: 'nearest' } })).cached).toBe(
    6,
  );
  expect((await trained(folder, { cache, recipe: { ...QUICK_RECIPE, seed: 2 } })).cached).toBe(0);
  expect((await trained(folder, { cache, noise: [hum(1, 1)] })).cached).toBe(0);
});

test('a damaged or unwritable cache costs nothing but time', async () => {
  const [folder, cache] = [await soundbank(), scratchFolder()];
  const { bytes } = await trained(folder, { cache });
  const [cut, flipped] = readdirSync(cache).map((name) => join(cache, name));
  truncateSync(cut, 50);
  writeFileSync(
    flipped,
    readFileSync(flipped).map((byte, i, all) => (i === all.length - 40 ? byte ^ 1 : byte)),
  );
  expect(await trained(folder, { cache })).toMatchObject({ cached: 4, bytes });
  expect(await trained(folder, { cache: join(cut, 'below a file') })).toMatchObject({ cached: 0, bytes });
});

test('a full cache drops the entries used longest ago, and no other file', async () => {
  const folder = scratchFolder({ 'notes.txt': 'x'.repeat(10_000) });
  const cache = new FeatureCache(folder);
  const keys = ['a', 'b', 'c'].map((letter) => letter.repeat(64));
  for (const [age, key] of keys.entries()) {
    await cache.put(key, [[{ rows: 1, columns: 1, values: Float32Array.of(1) }]]);
    utimesSync(join(folder, `${key}.features`), age + 1, age + 1);
  }
  await cache.get(keys[0]);
  await cache.trim(2 * statSync(join(folder, `${keys[0]}.features`)).size);
  expect(readdirSync(folder)).toEqual([`${keys[0]}.features`, `${keys[2]}.features`, 'notes.txt']);
});

test('unreadable files are listed together', async () => {
  const folder = await soundbank();
  writeFileSync(join(folder, 'hiss/2.wav'), 'not audio at all');
  copyFileSync(join(folder, 'hiss/2.wav'), join(folder, 'knock/1.wav'));
  const error = await trained(folder).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UnreadableFilesError);
  expect(error.problems.map(({ file }) => file)).toEqual([
    join(folder, 'hiss/2.wav'),
    join(folder, 'knock/1.wav'),
  ]);
});

test('calibration holds out whole recordings, or ranges and stretches where a class has too few', () => {
  const clip = (recording, range = '', pieces = 1) => ({
    recording,
    range,
    features: [new Array(pieces).fill({}), new Array(pieces).fill({})],
  });
  const groupsOf = (clips) => new Set(examplesOf([clips]).map(({ group }) => group)).size;
  expect(groupsOf([clip('a', '0-1'), clip('a', '1-2'), clip('b'), clip('c', '', 40)])).toBe(3);
  expect(groupsOf([clip('a', '0-1'), clip('a', '1-2'), clip('a', '1-2')])).toBe(2);
  expect(groupsOf([clip('a', '', 40)])).toBe(10);
  expect(groupsOf([clip('a'), clip('b'), clip('c', '', 2000)])).toBe(22);
});

test('training stops when it is aborted', async () => {
  const controller = new AbortController();
  const options = { threads: 1, signal: controller.signal, onProgress: () => controller.abort() };
  await expect(trained(await soundbank(), options)).rejects.toMatchObject({ name: 'AbortError' });
});

test('noise that would go unused, or is silent, is refused', async () => {
  const sounds = labelledSounds(['hiss'], 1);
  await expect(train(sounds, { recipe: 'soundrec', noise: [hum(1, 1)] })).rejects.toThrow(/would go unused/);
  await expect(train(sounds, { noise: [tone(0, 1)] })).rejects.toThrow(/is silent/);
  await expect(train([])).rejects.toThrow(/no sounds/);
});
