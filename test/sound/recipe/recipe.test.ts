import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import {
  augmentations,
  classifiers,
  extractors,
  FeaturePipeline,
  loadModel,
  option,
  processors,
  readRecipe,
  train,
} from '../../../src/sound/index.js';
import { PRESETS } from '../../../src/sound/recipe/presets.js';
import { resolveRecipe } from '../../../src/sound/recipe/recipe.js';
import { scratchFolder } from '../../support/folders.js';
import { labelledSounds, synthetic } from '../../support/labelled-sounds.js';

const read = (text) => readRecipe(join(scratchFolder({ 'recipe.yaml': text }), 'recipe.yaml'));

test.for(Object.keys(PRESETS))('the preset %s, written out, is itself', (name) => {
  const recipe = resolveRecipe(name);
  expect(resolveRecipe(JSON.parse(JSON.stringify(recipe)))).toStrictEqual(recipe);
});

test('a file changes only what it names, in any letter case', async () => {
  const recipe = await read(
    'Preset: GMM\nclassifier:\n  Components: 4\naugment: { copies: 2 }\nwindows: { length: 2 }\n',
  );
  const base = resolveRecipe('gmm');
  expect(recipe).toEqual({
    ...base,
    classifier: { type: 'gmm', components: 4 },
    augment: { ...base.augment, copies: 2, mostCopies: 2 },
    windows: { length: 2, hop: 1 },
  });
});

test('JSON, quoted numbers, UTF-16 and Windows line ends give the same recipe', async () => {
  const expected = await read('grams:\n  - extractor: { type: log-mel, maxFrequency: 4000 }\n');
  expect(await read('{"grams": [{"extractor": {"type": "log_mel", "max_frequency": "4000"}}]}')).toEqual(
    expected,
  );
  expect(
    await read(
      Buffer.from('\ufeffgrams:\r\n  - extractor: { type: log-mel, maxFrequency: 4000 }\r\n', 'utf16le'),
    ),
  ).toEqual(expected);
});

test.for([
  ['', /holds no settings/],
  ['rate: [', /recipe.yaml:1: /],
  ['preset:\u00a0gmm\nseed: 2', /recipe.yaml:1: .*no-break space/],
  ['```yaml\npreset: gmm\n```', /recipe.yaml:1: .*Remove the ``` lines/],
  ['augment:\n\tcopies: 1', /recipe.yaml:2: .*Indent with spaces/],
  ['// mine\n{\n"preset": "gmm"\n}', /recipe.yaml:1: .*Start a comment with #/],
  ['preset: gmm\n---\nseed: 2', /recipe.yaml:2: .*one YAML document/],
  ['preset: best', /no preset "best". Use one of: default, robot, room, soundrec/],
  ['preset: constructor', /no preset "constructor"/],
  ['clasifier: gmm', /no setting "clasifier". Use any of: .*classifier/],
  ['classifier: svm', /classifier names the unknown classifier "svm". Use one of: kernel/],
  [
    'classifier: { type: gmm, components: 0 }',
    /classifier.components must be a whole number from 1 to 256, not 0/,
  ],
  ['grams: []', /grams is empty/],
  [
    'grams: [{ window: 40, extractor: fft }]',
    /grams\[0\].window \(in seconds\) must be a number from 0.001 to 2, not 40/,
  ],
  ['grams: [{ processors: [pool] }]', /grams\[0\].extractor needs the type/],
  [
    'grams: [{ extractor: { type: mfcc, minFrequency: 5000, maxFrequency: 400 } }]',
    /minFrequency \(5000\) must be below/,
  ],
  ['windows: { length: 1, hop: 2 }', /longer than windows.length/],
  ['augment:\n  copies: 1\n  "copies": 2', /recipe.yaml:3: "copies" is given twice/],
  ['seed: 1\nSeed: 2', /sets "seed" twice/],
])('the recipe %j is refused with its cause', async ([text, message]) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('a wrong file just under the size limit is refused for its first key', async () => {
  const text = Array.from({ length: 100_000 }, (_, index) => `k${index}: 1\n`).join('');
  await expect(read(text)).rejects.toThrow(/no setting "k0"/);
});

test('any settings give a recipe or an InputError', () => {
  const key = fc.constantFrom(
    'preset',
    'rate',
    'windows',
    'augment',
    'grams',
    'classifier',
    'type',
    'extractor',
    'steps',
    'copies',
    'hop',
  );
  const value = fc.anything({
    key,
    maxDepth: 3,
    values: [fc.constantFrom('gmm', 'mfcc', 'noise', '', null, true, false), fc.double(), fc.nat(5)],
  });
  fc.assert(
    fc.property(fc.dictionary(key, value, { maxKeys: 2 }), (settings) => {
      try {
        expect(resolveRecipe(settings).grams.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('the fingerprint follows the features, not what is learned from them', () => {
  const of = (recipe) => new FeaturePipeline(recipe).fingerprint;
  expect(of({ classifier: 'network', augment: false, seed: 5 })).toBe(of('default'));
  expect(new Set([of('default'), of('gmm'), of({ rate: 16_000 }), of({ windows: { length: 1 } })]).size).toBe(
    4,
  );
});

test('parts of every kind can be defined in code, trained with, saved and loaded', async () => {
  const row = (value) => ({ rows: 1, columns: 1, values: Float32Array.of(value) });
  let augmented = 0;
  augmentations.define('counted', {
    options: {},
    create:
      () =>
      ({ samples }) => {
        augmented++;
        return samples;
      },
  });
  extractors.define('crossings', {
    options: {},
    create:
      () =>
      ({ sound: { samples } }) =>
        row(samples.filter((sample, i) => sample * samples[i - 1] < 0).length / samples.length),
  });
  processors.define('times', {
    options: { by: option.number(1, 0, 100) },
    create:
      ({ by }) =>
      (gram) =>
        row(by * gram.values[0]),
  });
  classifiers.define('first', {
    options: {},
    create: () => ({
      fit: ({ examples, classes }) => ({
        state: Float32Array.from(
          { length: classes },
          (_, i) => examples.find(({ label }) => label === i).features.values[0],
        ),
      }),
      judge: (state) => (features) => ({
        scores: [...state].map((value) => -Math.abs(value - features.values[0])),
        familiarity: 0,
      }),
    }),
  });
  const recipe = {
    augment: { copies: 2, steps: ['counted'] },
    grams: [{ extractor: 'crossings', processors: [{ type: 'times', by: 10 }] }],
    classifier: 'first',
  };
  const path = join(scratchFolder(), 'own.model');
  await (await train(labelledSounds(['hiss', 'knock'], 8), { recipe })).save(path);
  const model = await loadModel(path);
  expect(augmented).toBe(32);
  expect(['hiss', 'knock'].map((kind) => model.classify(synthetic(kind, 40)).label)).toEqual([
    'hiss',
    'knock',
  ]);
  await expect(model.learn('buzz', synthetic('buzz', 1))).rejects.toThrow(/"first" cannot be taught/);
  expect(() => extractors.define('MFCC', { options: {}, create: () => {} })).toThrow(/exists already/);
});
