import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indices } from '../../../../src/sound/dsp/statistics.js';
import { evaluate } from '../../../../src/sound/index.js';
import { givenFolds, stratifiedFolds } from '../../../../src/sound/train/evaluate/folds.js';
import { summarise } from '../../../../src/sound/train/evaluate/metrics.js';
import { scratchFolder } from '../../../support/folders.js';
import {
  LOCALLY,
  labelledSounds,
  QUICK_RECIPE,
  synthetic,
  writeSoundbank,
} from '../../../support/labelled-sounds.js';

const quickly = { ...LOCALLY, recipe: QUICK_RECIPE };

test('every clip is in one fold, no fold is empty, and no recording is in two', () => {
  const clip = fc.record({ label: fc.constantFrom('a', 'b', 'c'), recording: fc.nat(15).map(String) });
  fc.assert(
    fc.property(
      fc.array(clip, { minLength: 2, maxLength: 40 }),
      fc.integer({ min: 2, max: 5 }),
      (clips, count) => {
        const recordings = new Set(clips.map(({ recording }) => recording)).size;
        if (recordings < count)
          return void expect(() => stratifiedFolds(clips, count, 1)).toThrow(/use fewer folds/);
        const folds = stratifiedFolds(clips, count, 1);
        expect(folds.flat().sort((a, b) => a - b)).toEqual(indices(clips.length));
        expect(folds.filter(({ length }) => length > 0)).toHaveLength(count);
        expect(
          folds.flatMap((fold) => [...new Set(fold.map((index) => clips[index].recording))]),
        ).toHaveLength(recordings);
      },
    ),
  );
});

test('folds have the same share of each class, and differ by seed', () => {
  const clips = indices(30).map((index) => ({
    label: index < 20 ? 'common' : 'rare',
    recording: String(index),
  }));
  const folds = stratifiedFolds(clips, 5, 1);
  expect(folds.map((fold) => [fold.length, fold.filter((index) => index >= 20).length])).toEqual(
    Array(5).fill([6, 2]),
  );
  expect(stratifiedFolds(clips, 5, 2)).not.toEqual(folds);
});

test('given folds go in the order of their names, and may not split a file', () => {
  const clips = [
    { file: 'a', fold: '10' },
    { file: 'b', fold: '2' },
  ];
  expect(givenFolds(clips)).toEqual([[1], [0]]);
  expect(() => givenFolds([...clips, { file: 'a', fold: '2' }])).toThrow(/a is in the folds 10 and 2/);
  expect(() => givenFolds(clips.slice(1))).toThrow(/at least two folds/);
});

test('precision, recall and the confusion matrix follow the best known class', () => {
  const prediction = (truth, best, fold, label = best) => ({ truth, best, fold, label, confidence: 0.95 });
  const result = summarise([
    prediction('a', 'a', 0, 'unknown'),
    prediction('a', 'a', 0),
    prediction('b', 'a', 1),
    prediction('b', 'b', 1),
  ]);
  expect(result).toMatchObject({
    accuracy: 0.75,
    folds: [1, 0.5],
    unknown: 0.25,
    confusion: [
      [2, 0],
      [1, 1],
    ],
  });
  expect(result.classes).toEqual([
    { label: 'a', clips: 2, precision: 2 / 3, recall: 1, f1: 0.8 },
    { label: 'b', clips: 2, precision: 1, recall: 0.5, f1: 2 / 3 },
  ]);
  expect(result.calibrationError).toBeCloseTo(0.2);
});

test('labels that mean nothing score near chance, even when every sound is there twice', async () => {
  const sounds = indices(40).map((index) => ({
    sound: synthetic('hiss', index >> 1),
    labels: { class: `class ${(index >> 1) % 4}` },
  }));
  expect((await evaluate(sounds, quickly)).accuracy).toBeLessThan(0.6);
  expect((await evaluate(labelledSounds(['hiss', 'knock'], 5), quickly)).accuracy).toBe(1);
});

test('a copy of a tested file in another given fold is not trained on', async () => {
  const folder = await writeSoundbank(scratchFolder(), ['hiss', 'knock', 'buzz'], 2);
  copyFileSync(join(folder, 'buzz/1.wav'), join(folder, 'buzz/2.wav'));
  const rows = ['hiss', 'knock', 'buzz'].flatMap((kind) =>
    [1, 2].map((fold) => `${kind}/${fold}.wav,class=${kind},part=${fold}\n`),
  );
  writeFileSync(join(folder, 'metadata.csv'), rows.join(''));
  const { classes } = await evaluate(folder, { ...quickly, foldLabel: 'part' });
  expect(classes.map(({ label, recall }) => [label, recall])).toEqual([
    ['buzz', 0],
    ['hiss', 1],
    ['knock', 1],
  ]);
  await expect(evaluate(folder, { ...quickly, foldLabel: 'fold' })).rejects.toThrow(
    /no label or tag "fold".*part/,
  );
  await expect(evaluate(folder, { ...quickly, foldLabel: 'class' })).rejects.toThrow(
    /both the classes and the folds/,
  );
});
