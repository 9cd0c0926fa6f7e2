import { expect, test } from 'vitest';
import { indices } from '../../../src/sound/dsp/statistics.js';
import { train } from '../../../src/sound/index.js';
import { hum, LOCALLY } from '../../support/labelled-sounds.js';

const trainOn = (recordings, seconds) =>
  train(
    indices(recordings).map((seed) => ({ sound: hum(seconds, seed + 1), labels: { class: 'normal' } })),
    { ...LOCALLY, recipe: 'anomaly', onWarning: (message) => expect.fail(message) },
  );

test.for([
  [1, 13],
  [2, 6],
  [5, 8],
])('%i recordings of %i s give a model that tells a whine from the hum', async ([recordings, seconds]) => {
  const model = await trainOn(recordings, seconds);
  const labels = (whine) => indices(10).map((seed) => model.classify(hum(1, 100 + seed, whine)).label);
  expect(labels(0)).toEqual(Array(10).fill('normal'));
  expect(labels(0.02)).toEqual(Array(10).fill('unknown'));
});

test('too little normal sound is refused, with how much is needed', async () => {
  await expect(trainOn(1, 8)).rejects.toThrow(/at least 20 s of it.* or 10 different recordings/);
  await expect(trainOn(4, 2)).rejects.toThrow(/at least 20 s/);
});
