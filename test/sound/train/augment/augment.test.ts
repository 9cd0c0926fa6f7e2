import { expect, test } from 'vitest';
import { Random } from '../../../../src/sound/dsp/random.js';
import { energyOf, peakOf } from '../../../../src/sound/dsp/vector.js';
import { augmentations } from '../../../../src/sound/index.js';
import { resolveRecipe } from '../../../../src/sound/recipe/recipe.js';
import { copiesFor } from '../../../../src/sound/train/augment/copies.js';
import { tone } from '../../../support/labelled-sounds.js';

const sound = tone(1000, 0.5);

function changed(spec, { seed = 1, input = sound, ...context } = {}) {
  const augmentation = augmentations.create(augmentations.resolve({ chance: 1, ...spec }, 'step'));
  return augmentation(input, { random: new Random(seed), noises: [], continuous: false, ...context });
}

const added = (samples) => samples.map((sample, i) => sample - sound.samples[i]);
const crossings = (samples) => samples.filter((sample, i) => sample > 0.1 && samples[i - 1] <= 0.1).length;

test.for(['speed', 'shift', 'echo', 'reverberation', 'colour', 'noise', 'gain'])(
  '%s is repeatable, keeps its input and keeps the length of a window',
  (type) => {
    expect(changed({ type }).join()).toBe(changed({ type }).join());
    expect(changed({ type }, { seed: 2 }).join()).not.toBe(changed({ type }).join());
    expect(changed({ type }, { continuous: true })).toHaveLength(8000);
    expect(changed({ type, chance: 0 })).toBe(sound.samples);
    expect(sound.samples.join()).toBe(tone(1000, 0.5).samples.join());
  },
);

test('noise is added at the ratio asked for', () => {
  const noisy = changed({ type: 'noise', minSnr: 10, maxSnr: 10 });
  expect(10 * Math.log10(energyOf(sound.samples) / energyOf(added(noisy)))).toBeCloseTo(10, 1);
});

test("most copies get the robot's own noise, repeated if it is short", () => {
  const noises = [tone(100, 0.1).samples];
  const copies = Array.from({ length: 20 }, (_, seed) =>
    added(changed({ type: 'noise', minSnr: 0, maxSnr: 0 }, { seed, noises })),
  );
  expect(copies.filter((noise) => Math.abs(crossings(noise) - 50) <= 1).length).toBeGreaterThanOrEqual(10);
});

test('speed keeps the cycles and changes their length; shift only adds silence', () => {
  const [stretched, shifted] = [changed({ type: 'speed' }), changed({ type: 'shift' })];
  expect(crossings(stretched)).toBe(500);
  expect(Math.abs(Math.log(stretched.length / 8000))).toSatisfy((change) => change > 0 && change < 0.1);
  expect(energyOf(stretched) / stretched.length).toBeCloseTo(0.125, 2);
  expect(shifted.length).toBeGreaterThan(8000);
  expect(energyOf(shifted)).toBeCloseTo(energyOf(sound.samples), 1);
});

test('gain clips at full scale, and a lower bandwidth removes what lies above it', () => {
  expect(
    Math.max(...[1, 2, 3, 4, 5].map((seed) => peakOf(changed({ type: 'gain', decibels: 40 }, { seed })))),
  ).toBe(1);
  const left = (frequency) =>
    energyOf(changed({ type: 'bandwidth', rates: [8000] }, { input: tone(frequency, 0.5) })) / 1000;
  expect(left(1000)).toBeCloseTo(1, 2);
  expect(left(6000)).toBeCloseTo(0, 2);
});

test('colour changes the level of low and high tones by different amounts', () => {
  const decibels = (frequency, seed) =>
    10 * Math.log10(energyOf(changed({ type: 'colour' }, { seed, input: tone(frequency, 0.5) })) / 1000);
  const tilts = Array.from({ length: 20 }, (_, seed) => decibels(6000, seed) - decibels(400, seed));
  expect(Math.min(...tilts)).toBeLessThan(-10);
  expect(Math.max(...tilts)).toBeGreaterThan(0);
  expect(Math.max(...tilts.map(Math.abs))).toBeLessThan(40);
});

test('small data sets get more copies', () => {
  expect([10, 200, 4000].map((clips) => copiesFor(resolveRecipe(), clips))).toEqual([12, 6, 2]);
  expect(copiesFor(resolveRecipe({ augment: false }), 10)).toBe(0);
});
