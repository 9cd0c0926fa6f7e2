import { copyFileSync, existsSync, readdirSync, renameSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { blockToChunk, chunkToBlock } from '../../../src/audio/chunk.js';
import { LiveModel } from '../../../src/hearing/model/live-model.js';
import { loadModel, Model, processors, train } from '../../../src/sound/index.js';
import { answersOnRecording, verdictOf } from '../../../src/sound/model/compare.js';
import { BOUNDS } from '../../../src/sound/model/lessons/record.js';
import { saveOver } from '../../../src/sound/model/replacing.js';
import { ReviewQueue } from '../../../src/sound/model/review.js';
import { wavOf } from '../../components/support.js';
import { scratchFolder } from '../../support/folders.js';
import { LOCALLY, labelledSounds, sceneOf, synthetic } from '../../support/labelled-sounds.js';

// With a part that only this program knows, lessons need no thread, which would cost more than they do.
processors.define('unchanged', { options: {}, create: () => (gram) => gram });
const recipeOf = (coefficients) => ({
  rate: 16_000,
  augment: false,
  unknown: 0,
  grams: [
    { extractor: { type: 'mfcc', coefficients, bands: 24 }, processors: ['gate', 'unchanged', 'pool'] },
  ],
});
const trainedOn = (kinds, coefficients = 12) =>
  train(labelledSounds(kinds, 3), { ...LOCALLY, recipe: recipeOf(coefficients) });
const trained = await trainedOn(['hiss', 'rising']);
const [buzz, knock, trill] = ['buzz', 'knock', 'trill'].map((kind) => synthetic(kind, 1));
const known = (model) =>
  Object.fromEntries(model.labels.map((label, index) => [label, model.examples[index]]));
const listed = (model) => model.lessons.map(({ label }) => label);
const fixture = (name) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

async function fileOf(model) {
  const path = join(scratchFolder(), 'home.model');
  await model.save(path);
  return path;
}

test('a saved lesson has its id, time, kind and audio, and undoing it gives the model from before', async () => {
  const first = await trained.learn('buzzer', buzz);
  const second = await loadModel(await fileOf(await first.ignore(knock)));
  expect(second.lessons).toEqual([
    {
      ...first.lessons[0],
      kind: 'learn',
      label: 'buzzer',
      seconds: buzz.samples.length / 16_000,
      settled: false,
    },
    expect.objectContaining({
      id: expect.stringMatching(/^[0-9a-f]{8}$/),
      kind: 'ignore',
      label: 'false-alarm',
    }),
  ]);
  expect(Date.now() - Date.parse(second.lessons[1].time)).toBeLessThan(60_000);
  const { samples } = second.audioOf(first.lessons[0].id);
  expect(Math.max(...samples.map((sample, at) => Math.abs(sample - buzz.samples[at])))).toBeLessThan(
    2 ** -15,
  );
  expect(new Set([trained, first, second].map(({ digest }) => digest)).size).toBe(3);
  expect((await second.undo()).classify(knock)).toEqual(first.classify(knock));
  expect((await (await second.undo()).undo()).digest).toBe(trained.digest);
  expect((await second.undo(first.lessons[0].id)).digest).toBe((await trained.ignore(knock)).digest);
  await expect(second.undo('0000')).rejects.toThrow(/no lesson "0000"/);
  await expect(trained.undo()).rejects.toThrow(/has no lesson\./);
});

test('a sound that is taught again is one example, under its last name', async () => {
  const mistaken = await trained.learn('kyes', buzz);
  const mended = await mistaken.learn('keys', chunkToBlock(blockToChunk(buzz, { sampleType: 8 })));
  expect(await mended.learn('Keys', buzz)).toBe(mended);
  expect([known(mended), listed(mended)]).toEqual([{ hiss: 3, rising: 3, keys: 1 }, ['keys']]);
  expect((await mended.undo()).digest).toBe(mistaken.digest);
  expect(known(await (await mended.forget('keys')).learn('keys', buzz))).toEqual(known(mended));
});

test('a class is renamed, or joined with another unless both were trained', async () => {
  const two = await (await trained.learn('kyes', buzz)).learn('keys', trill);
  const joined = await two.rename('kyes', 'KEYS');
  expect(known(joined)).toEqual({ hiss: 3, rising: 3, keys: 2 });
  expect((await joined.undo()).digest).toBe(two.digest);
  expect(known(await two.rename('keys', 'hiss'))).toEqual({ hiss: 4, rising: 3, kyes: 1 });
  expect(known(await two.rename('hiss', 'keys'))).toEqual({ keys: 4, rising: 3, kyes: 1 });
  expect((await two.rename('hiss', 'Hiss')).classify(synthetic('hiss', 9)).label).toBe('Hiss');
  await expect(two.rename('hiss', 'rising')).rejects.toThrow(/both learnt in training/);
});

test('names have one rule', async () => {
  expect(known(await trained.learn(' HISS ', buzz))).toEqual({ hiss: 4, rising: 3 });
  for (const name of ['false alarm', 'False-Alarm'])
    expect((await trained.learn(name, buzz)).lessons).toMatchObject([{ kind: 'ignore' }]);
  await expect(trained.learn('*', buzz)).rejects.toThrow(/stands for all classes/);
  await expect(trained.rename('hiss', 'false alarm')).rejects.toThrow(/is no class/);
});

test('after any changes, a model is what its lessons make of the trained one', async () => {
  const name = fc.constantFrom('hiss', 'a', 'b');
  const sound = fc.constantFrom(buzz, knock, trill);
  const change = fc.oneof(
    fc.tuple(fc.constant('learn'), name, sound),
    fc.tuple(fc.constant('learn'), name, sound),
    fc.tuple(fc.constant('forget'), name),
    fc.tuple(fc.constant('rename'), name, name),
    fc.tuple(fc.constant('undo')),
  );
  const holds = fc.asyncProperty(fc.array(change, { minLength: 3, maxLength: 6 }), async (changes) => {
    let model = trained;
    for (const [method, ...given] of changes) {
      const next = await model[method](...given).catch((error) =>
        error.name === 'InputError' ? model : Promise.reject(error),
      );
      if (next !== model && method !== 'undo') expect((await next.undo()).digest).toBe(model.digest);
      model = next;
    }
    expect((await trained.merge(model)).digest).toBe(model.digest);
  });
  await fc.assert(holds, { seed: 1, numRuns: 20 });
});

test('lessons are merged once, and one that was undone stays out', async () => {
  const [here, there] = [
    await trained.learn('buzzer', buzz),
    await (await trainedOn(['falling'], 10)).learn('door', knock),
  ];
  const merged = await here.merge(there);
  expect([listed(merged), merged.classify(knock).label]).toEqual([['buzzer', 'door'], 'door']);
  expect(await merged.merge(there)).toBe(merged);
  expect(listed(await (await merged.undo()).merge(there))).toEqual(['buzzer']);
});

test('stripping, and the bound, settle lessons: they count, but their audio is gone', async () => {
  const usual = { ...BOUNDS };
  onTestFinished(() => Object.assign(BOUNDS, usual));
  const two = await (await trained.learn('buzzer', buzz)).learn('door', knock);
  const whole = await two.learn('bird', trill);
  const stripped = await loadModel(await fileOf(whole.strip()));
  expect([stripped.digest, stripped.lessons.map(({ settled }) => settled)]).toEqual([
    whole.digest,
    [true, true, true],
  ]);
  const pcm = Buffer.from(whole.record.lessons[0].example.pcm);
  expect([whole, stripped].map((model) => model.toBytes().includes(pcm))).toEqual([true, false]);
  await expect(stripped.undo()).rejects.toThrow(/is settled/);
  for (const bound of [{ lessons: 2 }, { bytes: 2.5 * pcm.length }]) {
    Object.assign(BOUNDS, usual, bound);
    const full = await two.learn('bird', trill);
    expect([full.digest, full.lessons.map(({ settled }) => settled)]).toEqual([
      whole.digest,
      [true, false, false],
    ]);
    expect(known(await full.undo(two.lessons[1].id))).toEqual({ hiss: 3, rising: 3, buzzer: 1, bird: 1 });
  }
});

test('training over a model keeps its lessons in another recipe, or keeps the old file', async () => {
  const taught = await (await trained.learn('buzzer', buzz)).rename('hiss', 'steam');
  const [path, anew] = [await fileOf(taught), await trainedOn(['hiss', 'falling'], 10)];
  expect(await saveOver(path, anew, false)).not.toHaveProperty('leftBehind');
  const kept = await loadModel(path);
  expect([kept.lessons, known(kept)]).toEqual([taught.lessons, { falling: 3, steam: 3, buzzer: 1 }]);
  expect(existsSync(`${path}.previous`)).toBe(false);
  expect((await saveOver(path, anew, true)).leftBehind).toMatch(/2 lesson\(s\) were dropped/);
  expect([(await loadModel(path)).digest, (await loadModel(`${path}.previous`)).digest]).toEqual([
    anew.digest,
    kept.digest,
  ]);
  await kept.strip().save(path);
  expect((await saveOver(path, anew, false)).leftBehind).toMatch(/2 lesson\(s\) have no audio/);
  copyFileSync(fixture('models-1/default.model'), path);
  expect((await saveOver(path, anew, false)).leftBehind).toMatch(/earlier release/);
});

test('a model of the first format is taught, and one of the second opens with its lessons', async () => {
  const old = await loadModel(fixture('models-1/network.model'));
  const taught = await loadModel(await fileOf(await old.rename(old.labels[0], 'renamed')));
  expect([listed(taught), (await taught.undo()).digest]).toEqual([['renamed'], old.digest]);
  const stored = await loadModel(fixture('models-2/taught.model'));
  expect([listed(stored), stored.classify(stored.audioOf(stored.lessons[0].id)).label]).toEqual([
    ['buzzer', 'steam'],
    'buzzer',
  ]);
  expect((await stored.undo()).labels).toEqual(['hiss', 'rising', 'buzzer']);
});

test('a model that was padded to gigabytes is refused by its first bytes', async () => {
  const path = await fileOf(trained);
  truncateSync(path, 5 * 2 ** 30);
  await expect(loadModel(path)).rejects.toThrow(/is damaged/);
});

test('no lesson is lost when two teach one file, or a new model is moved in during one', async () => {
  const [path, warnings] = [await fileOf(trained), []];
  const [one, other] = [
    await LiveModel.open(path, (text) => warnings.push(text)),
    await LiveModel.open(path, () => {}),
  ];
  await Promise.all([
    one.change((model) => model.learn('buzzer', buzz)),
    other.change((model) => model.learn('door', knock)),
  ]);
  await Promise.all([one.follow(), other.follow()]);
  expect([listed(one.model).sort(), other.model.digest]).toEqual([['buzzer', 'door'], one.model.digest]);

  const anew = await fileOf(await trainedOn(['falling']));
  await one.change((model) => {
    if (existsSync(anew)) renameSync(anew, path);
    return model.learn('bird', trill);
  });
  expect(known(await loadModel(path))).toEqual({ falling: 3, buzzer: 1, door: 1, bird: 1 });

  await trained.save(path);
  await one.follow();
  expect([listed(one.model).length, warnings]).toEqual([3, []]);
  expect((await one.reload()).digest).toBe(trained.digest);
  expect([listed(await loadModel(`${path}.previous`)).length, warnings]).toEqual([
    3,
    [expect.stringMatching(/lacks 3 lesson/)],
  ]);
});

test('what a killed writer left goes, and what a living one is writing stays', async () => {
  const names = [
    `.a.${2 ** 22 + 1}-0123abcd.tmp`,
    '.b.0123abcd.tmp',
    `.c.${process.ppid}-0123abcd.tmp`,
    '.d.tmp',
  ];
  const folder = scratchFolder(Object.fromEntries(names.map((name) => [name, ''])));
  for (const name of [names[1], names[3]]) utimesSync(join(folder, name), 1, 1);
  await LiveModel.open(
    join(folder, 'new.model'),
    () => {},
    async () => Model.empty(recipeOf(12)),
  );
  expect(readdirSync(folder).sort()).toEqual([names[2], names[3], 'new.model']);
});

test('doubtful sounds, and unknown ones that recur, wait for review with their like', () => {
  const queue = new ReviewQueue();
  const hear = (kind, seed, label, confidence) =>
    queue.add({
      id: crypto.randomUUID(),
      time: 0,
      sound: synthetic(kind, seed),
      classification: { label, confidence },
    });
  hear('rising', 1, 'rising', 0.95);
  hear('falling', 1, 'rising', 0.5);
  for (const seed of [1, 2]) hear('trill', seed, 'unknown', 0.9);
  for (let seed = 1; seed <= 7; seed++) hear('knock', seed, 'unknown', 0.9);
  const shown = () =>
    queue.groups.map(({ count, sounds }) => [sounds[0].classification.label, count, sounds.length]);
  expect(shown()).toEqual([
    ['unknown', 7, 5],
    ['rising', 1, 1],
  ]);
  queue.remove(queue.groups[0].sounds.map(({ sound }) => sound));
  expect(shown()).toEqual([['rising', 1, 1]]);
});

test('two models are compared sound by sound on a recording', async () => {
  const models = [trained, await trained.learn('buzzer', buzz)];
  const file = await wavOf(sceneOf(['rising', 'buzz']));
  const truth = [
    { onset: 1.5, label: 'Rising' },
    { onset: 3, label: 'buzzer' },
  ];
  const verdicts = async (pair, annotations?) =>
    (await answersOnRecording(pair, file, 'scene', annotations)).map(verdictOf);
  expect(await verdicts(models, truth)).toEqual(['same', 'better']);
  expect(await verdicts(models.toReversed(), truth)).toEqual(['same', 'worse']);
  expect(await verdicts(models)).toEqual(['same', 'different']);
});
