import { expect, test } from 'vitest';
import { evaluate, train } from '../../../../src/sound/index.js';
import { LOCALLY, labelledSounds, QUICK_RECIPE } from '../../../support/labelled-sounds.js';

const [A, B] = ['falling', 'hiss'];

async function run(action, sounds, options) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  return {
    result: await action(sounds, { ...LOCALLY, recipe: QUICK_RECIPE, onWarning, ...options }),
    warnings,
  };
}

const labelled = (name, valueAt) =>
  labelledSounds([A, B], 3).map(({ sound, labels }, index) => ({
    sound,
    labels: { ...labels, [name]: valueAt(index) },
  }));

test('a test split is tested on and never trained on, unless folds are asked for', async () => {
  const sounds = labelled('split', (index) => (index < 3 ? 'test' : 'train'));
  const { result, warnings } = await run(evaluate, sounds);
  // The first class is only in the test split, so a model that names it has seen that split.
  expect(result).toMatchObject({ accuracy: 0, folds: [0] });
  expect(result.confusion.flat().sort()).toEqual([0, 0, 0, 3]);
  expect(warnings).toEqual([expect.stringMatching(/Testing on the split "test"/)]);
  expect((await run(evaluate, sounds, { folds: 3 })).result.predictions).toHaveLength(6);
  expect((await run(train, sounds)).warnings).toEqual([
    expect.stringMatching(/also learns from the split "test"/),
  ]);
});

test('folds that go unused are pointed out', async () => {
  const sounds = labelled('fold', (index) => String(index % 3));
  expect((await run(evaluate, sounds)).warnings).toEqual([expect.stringMatching(/--fold-label fold/)]);
  expect((await run(evaluate, sounds, { foldLabel: 'fold' })).warnings).toEqual([]);
});

test('training on one class does not pass without a word', async () => {
  expect((await run(train, labelledSounds([A], 2))).warnings).toEqual([
    expect.stringContaining(`the one class "${A}"`),
  ]);
});
