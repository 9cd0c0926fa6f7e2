import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowOf } from '../../../src/sound/dsp/matrix.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { indexOfLargest, largest, mean } from '../../../src/sound/dsp/statistics.js';
import { logOnePlus } from '../../../src/sound/dsp/vector.js';
import { SubWindows } from '../../../src/sound/features/sub-windows.js';
import { FeaturePipeline } from '../../../src/sound/index.js';

import { hum, synthetic, tone } from '../../support/labelled-sounds.js';

const MEAN = { type: 'pool', statistics: ['mean'] };
const gramOf = (sound, extractor, processors = []) =>
  new FeaturePipeline({ rate: sound.rate, grams: [{ extractor, processors }] }).extract(sound);
const meanOf = (sound, extractor) => gramOf(sound, extractor, [MEAN]).values;
const shaped = (sound, gainAt) => ({
  ...sound,
  samples: sound.samples.map((sample, i) => sample * gainAt(i / sound.rate)),
});
const reversed = (sound) => ({ ...sound, samples: sound.samples.toReversed() });
const noise = (seconds, random = new Random(1)) => ({
  samples: new Float32Array(16_000 * seconds).map(() => random.next() - 0.5),
  rate: 16_000,
});
const worstGap = (a, b) => largest(a.map((value, i) => Math.abs(value - b[i])));

test('the SIMD spectra agree with fft.js for any framing', () => {
  const [length, hop] = [fc.integer({ min: 16, max: 300 }), fc.integer({ min: 16, max: 400 })];
  fc.assert(
    fc.property(length, hop, fc.integer({ min: 1, max: 900 }), (size, step, count) => {
      const sound = { samples: noise(0.06).samples.subarray(0, count), rate: 16_000 };
      const gram = { window: size / 16_000, hop: step / 16_000 };
      const expected = new FeaturePipeline({
        rate: 16_000,
        grams: [{ ...gram, extractor: { type: 'fft', range: 40 } }],
      }).extract(sound).values;
      const { values } = new SubWindows(sound, gram.window, gram.hop).spectra();
      const peak = largest(values);
      expect(
        worstGap(
          values.map((power) => 10 * Math.log10(1 + (1e4 * power) / peak)),
          expected,
        ),
      ).toBeLessThan(0.01);
    }),
    { numRuns: 40 },
  );
});

test('the SIMD logarithm is good to six digits', () => {
  const values = new Float32Array(301).map((_, i) => 1.13 ** (i - 30));
  expect(
    worstGap(
      logOnePlus(values, 1).map((value, i) => (1 + value) / (1 + Math.log1p(values[i]))),
      values.map(() => 1),
    ),
  ).toBeLessThan(1e-6);
});

test('a tone peaks in the FFT bin and the mel band of its frequency, at its level', () => {
  expect(indexOfLargest(meanOf(tone(1000, 0.2), 'fft'))).toBe(32);
  const mel = (frequency) => Math.log1p(frequency / 700);
  expect(indexOfLargest(meanOf(tone(1000, 0.2), 'log-mel'))).toBe(
    Math.round((65 * (mel(1000) - mel(50))) / (mel(8000) - mel(50))) - 1,
  );
  expect(rowOf(new SubWindows(tone(1000, 0.2), 0.032, 0.01).spectra(), 10)[32]).toBeCloseTo(0.25, 4);
  expect(meanOf(tone(1000, 0.2), 'level')[0] - meanOf(tone(1000, 0.2, 16_000, 0.05), 'level')[0]).toBeCloseTo(
    20,
    2,
  );
});

test('MFCCs are the orthonormal cosine transform of the log-mel bands', () => {
  const sound = synthetic('buzz', 1);
  const [bands, coefficients] = [rowOf(gramOf(sound, 'log-mel'), 9), rowOf(gramOf(sound, 'mfcc'), 9)];
  expect(coefficients[0]).toBeCloseTo(8 * mean(bands), 2);
  expect(coefficients[3]).toBeCloseTo(
    bands.reduce(
      (sum, value, i) => sum + (value * Math.cos((3 * Math.PI * (i + 0.5)) / 64)) / Math.sqrt(32),
      0,
    ),
    2,
  );
});

test('modulation finds the rate of a tremolo and the direction of a sweep', () => {
  const tremolo = shaped(noise(2), (t) => 10 ** Math.sin(2 * Math.PI * 8 * t));
  expect(
    indexOfLargest(meanOf(tremolo, { type: 'modulation', rates: [2, 8, 32], scales: [0], regions: 4 })) >> 2,
  ).toBe(1);
  const balance = (kind) => {
    const values = meanOf(synthetic(kind, 1), { type: 'modulation', rates: [8], scales: [0.08], regions: 4 });
    return Math.log(mean(values.subarray(0, 4)) / mean(values.subarray(4)));
  };
  expect(balance('rising') * balance('falling')).toBeLessThan(-0.5);
});

test('tonality and pitch tell a buzz from a hiss', () => {
  const [buzz, hiss] = [synthetic('buzz', 1), synthetic('hiss', 1)];
  expect(meanOf(hiss, 'tonality')[8]).toBeCloseTo(Math.log(4 / Math.PI), 1);
  expect(meanOf(buzz, 'tonality')[4]).toBeGreaterThan(0.5);
  expect(indexOfLargest(meanOf(buzz, 'pitch').subarray(0, 18))).toBe(Math.floor(3.5 * Math.log2(220 / 60)));
  expect(meanOf(buzz, 'pitch')[18]).toBeGreaterThan(2 * meanOf(hiss, 'pitch')[18]);
});

test('periodicity, envelope and attack describe a ticking', () => {
  const ticks = shaped(noise(2), (t) => Math.exp(-25 * (t % 0.25)));
  expect(indexOfLargest(gramOf(ticks, 'periodicity').values.subarray(0, 7))).toBe(3);
  expect(indexOfLargest(gramOf(ticks, 'envelope').values.subarray(0, 10))).toBe(5);
  expect(gramOf(ticks, 'attack').values[12]).toBeGreaterThan(0.5);
  expect(gramOf(reversed(ticks), 'attack').values[12]).toBeLessThan(-0.5);
});

test('denoising takes a steady background away and leaves the sound', () => {
  const sound = hum(1, 1);
  for (const [i, sample] of tone(3000, 0.2).samples.entries()) sound.samples[8000 + i] += sample / 4;
  const [plain, denoised] = [false, true].map((denoise) =>
    gramOf(sound, { type: 'log-mel', denoise, range: 45 }),
  );
  expect(rowOf(plain, 20)[1]).toBeGreaterThan(35);
  expect(rowOf(denoised, 20)[1]).toBe(0);
  expect(largest(rowOf(denoised, 60))).toBeGreaterThan(44);
});

test('the default features do not depend on gain, nor on what was extracted before', () => {
  const pipeline = new FeaturePipeline();
  const sound = synthetic('knock', 1);
  const { values } = pipeline.extract(sound);
  pipeline.extract(noise(1));
  expect(pipeline.extract(sound).values).toEqual(values);
  expect(worstGap(pipeline.extract(shaped(sound, () => 1 / 64)).values, values)).toBeLessThan(0.01);
});

test.for(['default', 'soundrec', 'gmm', 'anomaly'])(
  'the features of %s are finite and equally wide for the oddest sounds',
  (preset) => {
    const pipeline = new FeaturePipeline(preset);
    const odd = [
      [0.5],
      new Array(700).fill(0),
      new Array(700).fill(1),
      [Number.NaN, Infinity, 1e30, 2e9, -2e9],
      new Array(700).fill(1e-30),
    ];
    const features = odd.map((samples) =>
      pipeline.extract({ samples: Float32Array.from(samples), rate: 8000 }),
    );
    expect(features.map(({ columns, values }) => [columns, values.every(Number.isFinite)])).toEqual(
      odd.map(() => [features[0].columns, true]),
    );
    expect(() => pipeline.extract({ samples: new Float32Array(0), rate: 8000 })).toThrow(/no samples/);
  },
);

test('a long sound gives a row for each piece but its pauses, and one in fixed windows a row for each', () => {
  const grams = [{ window: 0.016, hop: 0.1, extractor: 'level', processors: [MEAN] }];
  const rows = (seconds, windows?) => {
    const samples = new Float32Array(4000 * seconds).fill(0.5, 0, 4000 * 20);
    return new FeaturePipeline({ rate: 4000, grams, windows }).extract({ samples, rate: 4000 }).rows;
  };
  expect([rows(12), rows(12.1), rows(60), rows(3, { length: 1 }), rows(0.5, { length: 1 })]).toEqual([
    1, 2, 2, 5, 1,
  ]);
});
