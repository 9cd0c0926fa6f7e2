import { expect, test } from 'vitest';
import { joinedOpinion } from '../../../../src/sound/decide/opinion.js';
import { Random } from '../../../../src/sound/dsp/random.js';
import { BANDS, bandsOf, RATE } from '../../../../src/sound/find/onset/bands.js';
import { isIsolated } from '../../../../src/sound/find/onset/isolation.js';
import { NoiseNormaliser } from '../../../../src/sound/find/onset/noise-normaliser.js';
import { FIRST_PARAMETERS as PARAMETERS } from '../../../../src/sound/find/onset/parameters.js';

/** Noise that is ten times as strong between two times. */
function noise(seconds, from = 0, to = 0) {
  const random = new Random(1);
  const gain = (at) => (at >= from * RATE && at < to * RATE ? 0.1 : 0.01);
  return { samples: new Float32Array(seconds * RATE).map((_, at) => gain(at) * random.normal()), rate: RATE };
}

test.for([
  ['rises from the floor and sinks back', 0.15, 0.65, true],
  ['was already going on', 0, 0.65, false],
  ['goes on afterwards', 0.15, 1, false],
  ['is no louder than the floor', 0, 0, false],
])('whether a sound stands alone that %s', ([, from, to, expected]) => {
  const normaliser = new NoiseNormaliser();
  normaliser.push(bandsOf(noise(4)).subarray(0, 180 * BANDS));
  const segment = { sound: noise(0.75, from, to), start: 0, onset: 0.15, offset: 0.65 };
  expect(isIsolated(segment, normaliser.floor, PARAMETERS)).toBe(expected);
});

test('a doubtful onset is named if it stands alone and the classifier knows it well', () => {
  const belief = Float32Array.of(0.7, 0, 0.29, 0.01);
  const confidence = (isolated, novelty) => {
    const ranking = [
      { label: 'a', confidence: 0.99 },
      { label: 'b', confidence: 0.01 },
    ];
    return joinedOpinion({ belief, labels: ['a', 'b'], rival: 0, isolated }, { ranking, novelty }, PARAMETERS)
      .confidence;
  };
  expect(confidence(true, 0.2)).toBeGreaterThan(0.7);
  expect(confidence(false, 0.2)).toBeLessThan(0.6);
  expect(confidence(true, 0.6)).toBeLessThan(0.5);
});
