import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadModel, Model, ModelFileError, processors, train } from '../../../src/sound/index.js';
import { pack, unpack } from '../../../src/sound/model/container.js';
import { scratchFolder } from '../../support/folders.js';
import { LOCALLY, labelledSounds, synthetic } from '../../support/labelled-sounds.js';
import { ROOM_MODEL } from '../../support/room.js';

/** The default preset without augmentation, trained on `labelledSounds(['falling', 'hiss', 'rising'], 2)`. */
const FIXTURE = fileURLToPath(new URL('../../fixtures/version-1.model', import.meta.url));
const bytes = readFileSync(FIXTURE);

function load(content) {
  const path = join(scratchFolder(), 'some.model');
  writeFileSync(path, content);
  return loadModel(path);
}

test('a model of format version 1 still loads, and names sounds as it did', async () => {
  const model = await loadModel(FIXTURE);
  expect(model).toMatchObject({
    labels: ['falling', 'hiss', 'rising'],
    examples: [2, 2, 2],
    fingerprint: 'ca69fa077fcff73a',
  });
  expect(model.labels.map((kind) => model.classify(synthetic(kind, 9)).label)).toEqual(model.labels);
});

test('the features of that model are still computed as they were', async () => {
  const stored = unpack(bytes).content.trained.state.features;
  const { values } = (await loadModel(FIXTURE)).features(synthetic('falling', 1));
  expect(Math.max(...values.map((value, i) => Math.abs(value - stored.values[i])))).toBeLessThan(0.01);
});

test('saving loses nothing, also of a model without classes', async () => {
  const path = join(scratchFolder(), 'copy.model');
  await (await loadModel(FIXTURE)).save(path);
  expect(unpack(readFileSync(path)).content).toMatchObject(unpack(bytes).content);
  await Model.empty('gmm').save(path);
  expect(await loadModel(path)).toMatchObject({ labels: [], recipe: { classifier: { type: 'gmm' } } });
});

test('each way of not being a usable model has its own message', async () => {
  const newer = Buffer.from(bytes);
  newer.writeUInt32LE(3, 8);
  const { content } = unpack(bytes);
  const cases = [
    ['RIFF....WAVE', /is not a sound model/],
    ['', /is cut short/],
    [bytes.subarray(0, -1), /is cut short/],
    [Buffer.concat([bytes, Buffer.from('\n')]), /is damaged/],
    [newer, /newer format.*Update/],
    [pack({ ...content, recipe: { classifier: 'mine' } }), /unknown classifier "mine".*define it in code/],
    [pack(null), /is damaged/],
  ];
  for (const [given, message] of cases) {
    await expect(load(given)).rejects.toSatisfy(
      (error) => error instanceof ModelFileError && message.test(error.message),
    );
  }
  await expect(loadModel(scratchFolder())).rejects.toThrow(/it is a folder/);
});

test('no changed bit and no cut goes unnoticed', () => {
  const content = { name: 'é', arrays: [Uint8Array.of(1, 2, 3), Float32Array.of(0.5), Int32Array.of(-1)] };
  const packed = pack(content);
  expect(unpack(packed)).toEqual({ content, version: 2 });
  fc.assert(
    fc.property(fc.nat(packed.length - 1), fc.nat(7), (at, bit) => {
      expect(
        unpack(Buffer.from(packed.map((byte, i) => (i === at ? byte ^ (1 << bit) : byte)))),
      ).toHaveProperty('fault');
      expect(unpack(packed.subarray(0, at))).toEqual({ fault: 'truncated' });
    }),
  );
});

test('a model is refused once the code of one of its parts computes something else', async () => {
  let spread = 1;
  processors.define('spread', {
    options: {},
    create: () => (gram) => ({
      ...gram,
      values: gram.values.map((value, i) => (i === 3 ? value * spread : value)),
    }),
  });
  const recipe = {
    rate: 16_000,
    augment: false,
    grams: [{ extractor: 'mfcc', processors: ['pool', 'spread'] }],
  };
  const path = join(scratchFolder(), 'own.model');
  const trained = await train(labelledSounds(['hiss', 'rising'], 2), { recipe, ...LOCALLY });
  await (await trained.learn('buzz', synthetic('buzz', 1))).save(path);
  expect((await loadModel(path)).labels).toHaveLength(3);
  spread = 1.1;
  await expect(loadModel(path)).rejects.toThrow(/code of its features has changed.*train it again/);
});

test.for(['classifier', 'network'])('a room model is refused if its %s gives other scores', async (stage) => {
  const { content } = unpack(readFileSync(ROOM_MODEL));
  content.probe[stage][0] += 0.5;
  await expect(load(pack(content))).rejects.toThrow(`the code of its ${stage} has changed`);
});
