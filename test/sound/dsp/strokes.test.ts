import { expect, test } from 'vitest';
import { levelAndCount } from '../../../src/sound/dsp/strokes.js';

/** Two seconds of a tone whose amplitude is `at(seconds)`, over a faint hiss. */
const shaped = (at, rate = 16_000) => ({
  rate,
  samples: new Float32Array(2 * rate).map(
    (_, i) => at(i / rate) * Math.sin((2000 * Math.PI * i) / rate) + 0.001 * Math.sin(i * i),
  ),
});
const knocks =
  (times, gains = []) =>
  (now) =>
    times.reduce(
      (sum, time, i) => sum + (now < time ? 0 : (gains[i] ?? 0.5) * Math.exp(-30 * (now - time))),
      0,
    );

test.for([
  ['three knocks', knocks([0.3, 0.5, 0.7]), 3],
  ['knocks from the first sample on', knocks([0, 0.15, 0.3, 0.45]), 4],
  ['knocks of unequal strength', knocks([0.3, 0.6, 0.9], [0.5, 0.12, 0.3]), 3],
  ['a knock and its faint echo', knocks([0.3, 0.6], [0.5, 0.02]), 1],
  ['a knock that bounces', knocks([0.3, 0.35]), 1],
  ['four beeps', (now) => (now % 0.5 > 0.2 ? 0.3 : 0), 4],
  ['a wavering tone', (now) => 0.4 + 0.1 * Math.sin(30 * now), 1],
  ['a hiss', () => 0, 1],
])('the strokes of %s are counted', ([, at, count]) => {
  for (const rate of [8000, 44_100]) expect(levelAndCount(shaped(at, rate)).count).toBe(count);
});

test('the level is that of the loudest moment, and always a negative number', () => {
  expect(levelAndCount(shaped((now) => (now > 1.9 ? 0.1 : 0.01))).level).toBe(-23);
  const steady = (value, length) =>
    levelAndCount({ rate: 8000, samples: new Float32Array(length).fill(value) });
  expect([steady(1, 800), steady(0, 800), steady(0, 0)].map(({ level }) => level)).toEqual([
    -0.1, -120, -120,
  ]);
});
