import { cpSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { joinSamples } from '../../../src/audio/sound.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { augmentations, Detector, evaluate, train } from '../../../src/sound/index.js';
import { resolveRecipe } from '../../../src/sound/recipe/recipe.js';
import { evaluateModel } from '../../../src/sound/train/evaluate/evaluate.js';
import { materialOf } from '../../../src/sound/train/material.js';
import { soundsIn } from '../../../src/sound/train/takes.js';
import { scratchFolder } from '../../support/folders.js';
import { hum, LOCALLY, labelledSounds, QUICK_RECIPE, writeSoundbank } from '../../support/labelled-sounds.js';
import { roomScene } from '../../support/room.js';

const quickly = { ...LOCALLY, recipe: QUICK_RECIPE };
const secondsOf = (spans) => spans.map((span) => span.map((at) => Math.round(at / 1600) / 10));

test('a take is cut at its pauses, and a lasting sound into pieces', () => {
  const take = roomScene(8, [
    [1, 'buzz'],
    [1.5, 'buzz'],
    [4, 'buzz'],
    [6, 'hiss', 0.05],
  ]);
  expect(secondsOf(soundsIn(take)).map(([from]) => from)).toEqual(
    [1, 4].map((time) => expect.closeTo(time, 0.5)),
  );
  const pieces = secondsOf(soundsIn(hum(10, 1)));
  expect([pieces[0][0], pieces.at(-1)[1]]).toEqual([0, 10]);
  expect(pieces.every(([from, to]) => to - from >= 0.8 && to - from <= 3)).toBe(true);
});

test('copies of a clip lose the quiet around its sound, as what is detected does', () => {
  const [{ type }] = resolveRecipe('default').augment.steps;
  const trim = augmentations.create({ type, chance: 1 });
  const context = { random: new Random(1), noises: [], continuous: false };
  expect(trim(roomScene(6, [[1, 'buzz']]), context).length / 16_000).toBeCloseTo(0.65, 0.8);
  expect(trim(hum(3, 1), context)).toHaveLength(48_000);
});

test.for([6, 12])(
  'sounds stay apart when the background steps up by 6 dB, in a stream of %i s',
  (seconds) => {
    const random = new Random(2);
    const background = joinSamples([
      new Float32Array(56_000),
      new Float32Array(200_000).map(() => 0.0052 * random.normal()),
    ]);
    const sounds = [2.2, 3.5, 4.8].map((time) => [time, 'buzz']);
    const detector = new Detector(16_000);
    const found = [...detector.push(roomScene(seconds, sounds, { background }).samples), ...detector.flush()];
    expect(found.map(({ onset, offset }) => [onset, offset - onset < 0.5])).toEqual(
      sounds.map(([time]) => [expect.closeTo(time, 1), true]),
    );
  },
);

test('folders of counter-examples, of two labels and of background are read as they are meant', async () => {
  const folder = await writeSoundbank(scratchFolder(), ['knock'], 1);
  const others = ['-knock', 'clap,knock', 'Noise', 'Baby cry, infant cry', '-10 dB'];
  for (const name of others) cpSync(join(folder, 'knock'), join(folder, name), { recursive: true });
  const warnings = [];
  const { items, options } = await materialOf(folder, resolveRecipe(), {
    onWarning: (text) => warnings.push(text),
  });
  expect(items.map(({ file, labels }) => `${file.split('/').at(-2)}: ${labels.class}`).sort()).toEqual([
    '-10 dB: -10 dB',
    '-knock: unknown',
    'Baby cry, infant cry: Baby cry, infant cry',
    'Noise: unknown',
    'clap,knock: clap',
    'clap,knock: knock',
    'knock: knock',
  ]);
  expect([options.noise, warnings.length]).toEqual([[join(folder, 'Noise', '1.wav')], 3]);
});

test('evaluation tells a model that names every stranger from one that does not', async () => {
  const sounds = labelledSounds(['hiss', 'knock', 'trill'], 6);
  const [naming, careful] = await Promise.all(
    [0, 0.1].map((unknown) =>
      evaluate(sounds, { ...LOCALLY, folds: 2, recipe: { ...QUICK_RECIPE, unknown } }),
    ),
  );
  expect(naming).toMatchObject({ accuracy: 1, strangers: 1 });
  expect(careful.strangers).toBeLessThan(0.5);
  expect(careful.leftOut.map(({ label, clips }) => `${label} ${clips}`)).toEqual([
    'hiss 6',
    'knock 6',
    'trill 6',
  ]);
});

test('clips of one take on both sides of a fold are warned of, and a trained model is judged on a soundbank', async () => {
  const folder = await writeSoundbank(scratchFolder(), ['hiss', 'knock', 'trill'], 2);
  const warnings = [];
  const options = { ...quickly, folds: 2, strangers: false, onWarning: (text) => warnings.push(text) };
  await evaluate(folder, options);
  expect(warnings).toEqual([]);
  for (const part of [1, 2])
    renameSync(join(folder, `knock/${part}.wav`), join(folder, `knock/take1_00${part}.wav`));
  await evaluate(folder, options);
  expect(warnings).toEqual([expect.stringMatching(/one take fall on both sides of a fold \(knock\/take1\)/)]);

  const { clips } = await evaluateModel(
    await train(labelledSounds(['hiss', 'knock'], 2), quickly),
    folder,
    {},
  );
  expect(clips).toMatchObject({ accuracy: 1, strangers: 1, leftOut: [{ label: 'trill', clips: 2 }] });
});
