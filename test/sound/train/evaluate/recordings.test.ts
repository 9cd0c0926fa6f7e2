import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { evaluate, writeWav } from '../../../../src/sound/index.js';
import { resolveRecipe } from '../../../../src/sound/recipe/recipe.js';
import { unlabelledPieces, withBackgrounds } from '../../../../src/sound/train/backgrounds.js';
import { scratchFolder } from '../../../support/folders.js';
import { LOCALLY, QUICK_RECIPE } from '../../../support/labelled-sounds.js';
import { rsb } from '../../../support/processes.js';
import { ROOM_MODEL, roomScene } from '../../../support/room.js';

const SOUNDS = [
  [2, 'rising'],
  [4, 'hiss'],
  [6, 'falling'],
  [8, 'rising'],
];

/** Each is twelve seconds of `SOUNDS`, with the labels that it is given, as Audacity saves them. */
async function recordings(...labelled) {
  const folder = scratchFolder();
  for (const [index, labels] of labelled.entries()) {
    await writeWav(
      join(folder, `day${index}.wav`),
      roomScene(
        12,
        SOUNDS.map(([onset, kind]) => [onset, kind, 1 - index / 4]),
      ),
    );
    writeFileSync(
      join(folder, `day${index}.txt`),
      labels.map(([onset, label]) => `${onset}\t${onset + 0.35}\t${label}\n`).join(''),
    );
  }
  return folder;
}

test('what lies between labels is background, with a margin and in pieces', async () => {
  const annotations = [
    { onset: 3, offset: 4 },
    { onset: 1, offset: 3.5 },
    { onset: 4.6, offset: 5 },
  ];
  expect(unlabelledPieces({ annotations }, 20)).toEqual([
    [0, 0.85],
    [5.4, 15.4],
    [15.4, 20],
  ]);
  const file = join(await recordings(SOUNDS), 'day0.wav');
  const all = SOUNDS.map(([onset]) => ({ onset, offset: onset + 0.35 }));
  const { noise } = await withBackgrounds({}, [{ file, annotations: all }], resolveRecipe('room'));
  expect(noise[0].samples.length / noise[0].rate).toBeCloseTo(12 - 4 * 0.9, 1);
  expect(noise[0].samples.every((sample) => Math.abs(sample) < 0.02)).toBe(true);
});

test('a recipe is judged by events on the recordings that it was not trained on', async () => {
  const options = { recipe: { ...QUICK_RECIPE, augment: { copies: 4 }, unknown: 0 }, ...LOCALLY };
  const { events, folds } = await evaluate(await recordings(SOUNDS, SOUNDS), options);
  expect(folds).toHaveLength(2);
  expect(events).toMatchObject({ f1: 1, matched: 8, falseAlarmsPerMinute: 0, minutes: expect.closeTo(0.4) });
  expect(events.delay).toSatisfy((delay) => delay > 0.7 && delay < 1.2);
  await expect(evaluate(await recordings(SOUNDS), options)).rejects.toThrow(/Only one recording.*--model/);
});

test('a trained model is judged by its misses, false alarms and delay, and the trade-off is drawn', async () => {
  const folder = await recordings([...SOUNDS.slice(1), [10.5, 'Hiss']]);
  const picture = join(scratchFolder(), 'trade-off.png');
  const { stdout } = await rsb([
    'sound',
    'evaluate',
    folder,
    '--model',
    ROOM_MODEL,
    '--trade-off',
    picture,
    '--json',
  ]);
  const { f1, falseAlarmsPerMinute, delay, events } = JSON.parse(stdout);
  expect([f1, falseAlarmsPerMinute]).toEqual([0.75, expect.closeTo(5)]);
  expect(delay).toSatisfy((seconds) => seconds > 0.25 && seconds < 0.45);
  expect(events.classes.map(({ label, missed, extra }) => [label, missed, extra])).toEqual([
    ['falling', 0, 0],
    ['hiss', 1, 0],
    ['rising', 0, 1],
  ]);
  expect(events.tradeOff).toHaveLength(20);
  expect(decode(readFileSync(picture)).width).toBeGreaterThan(600);
});
