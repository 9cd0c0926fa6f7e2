import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Resampler, resample } from '../../src/audio/resample.js';
import { joinSamples } from '../../src/audio/sound.js';
import { largestDifference, noise, piecesOf, sine } from './signals.js';

const middle = (samples) => samples.subarray(samples.length >> 2, -(samples.length >> 2));

test.each([
  [44_100, 32_000],
  [48_000, 16_000],
  [8000, 48_000],
  [44_100, 48_000],
  [44_101, 32_003],
  [11_027, 47_999],
  [768_000, 1000],
  [1000, 768_000],
])('a tone near the top of the band goes from %i to %i Hz unchanged and undelayed', (from, to) => {
  const hertz = 0.42 * Math.min(from, to);
  const { samples } = resample({ samples: sine(from, 1, hertz), rate: from }, to);
  expect(samples.length).toBe(to);
  expect(largestDifference(middle(samples), middle(sine(to, 1, hertz)))).toBeLessThan(1e-4);
});

test.each([8010, 9000, 15_000, 22_000])('a tone at %i Hz is 80 dB down at a rate of 16 kHz', (hertz) => {
  const samples = middle(resample({ samples: sine(44_100, 0.2, hertz, 1), rate: 44_100 }, 16_000).samples);
  expect(Math.max(...samples.map(Math.abs))).toBeLessThan(1e-4);
});

test('the output is the same however the input is split, and again after a flush', () => {
  const rates = fc.constantFrom(8000, 11_025, 16_000, 44_100, 44_101);
  const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(rates, rates, sizes, fc.nat(2000), (from, to, pieceSizes, length) => {
      const samples = noise(1, length, 0.2);
      const whole = resample({ samples, rate: from }, to).samples;
      expect(whole.length).toBe(Math.ceil((length * to) / from));
      const resampler = new Resampler(from, to);
      for (let round = 0; round < 2; round++) {
        const pieces = piecesOf(samples, pieceSizes).map((piece) => resampler.push(piece));
        expect(largestDifference(joinSamples([...pieces, resampler.flush()]), whole)).toBe(0);
      }
    }),
    { numRuns: 60 },
  );
});

test('a rate that is not a whole number of hertz is refused', () => {
  expect(() => new Resampler(44_100, 0.5)).toThrow(/rate of 0.5 Hz/);
});
