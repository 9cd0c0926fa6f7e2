import { expect, test } from 'vitest';
import { joinSamples } from '../../../../src/audio/sound.js';
import { auditoryFeatureVector } from '../../../../src/sound/features/auditory/feature-vector.js';
import { buzz, distance, noise, norm, shaped, tone } from './signals.js';

const fading = (sound) => shaped(sound, (time) => Math.exp(-25 * time));
const pluck = (rate) => fading(buzz(140, 0.3, rate));

/** One group of four from each band: 0 levels, 1 changes, 2 lag profile, 3 flutter. */
const groups = (vector, kind) => vector.filter((_, index) => Math.floor(index / 4) % 4 === kind);

test('there are 576 values, or as many as the parameters ask for', () => {
  expect(auditoryFeatureVector(noise(0.05))).toHaveLength(576);
  const vector = auditoryFeatureVector(noise(0.05, 8000), {
    'gtfb.channel_count': 5,
    'fv.band_count': 9,
    'fv.lag_count': 64,
    'sai.max_delay_ms': 2,
  });
  expect(vector).toHaveLength(9 * (8 + 2 * 64));
  expect(vector.every(Number.isFinite)).toBe(true);
});

test('silence gives zeros, and a single sample finite values', () => {
  for (const seconds of [0, 0.1]) expect(norm(auditoryFeatureVector(tone(0, seconds)))).toBe(0);
  const click = norm(auditoryFeatureVector({ samples: Float32Array.of(0.5), rate: 16000 }));
  expect(click > 0 && Number.isFinite(click)).toBe(true);
});

test('gain, pauses and the sample rate matter far less than the sound', () => {
  const { samples, rate } = pluck(48000);
  const vector = auditoryFeatureVector({ samples, rate });
  const moved = (sound) => distance(auditoryFeatureVector(sound), vector);
  const other = moved(fading(noise(0.3)));
  for (const gain of [0.001, 30])
    expect(moved(shaped({ samples, rate }, () => gain))).toBeLessThan(other / 100);
  const pause = new Float32Array(0.4 * rate);
  expect(moved({ samples: joinSamples([pause, samples, pause]), rate })).toBeLessThan(other / 20);
  expect(moved(pluck(44100))).toBeLessThan(other / 10);
});

test('the levels peak in the band of a tone', () => {
  const means = auditoryFeatureVector(tone(1000, 0.2)).filter((_, index) => index % 16 === 0);
  // 1 kHz is 34.6% of the way from 86 Hz to 16 kHz on the ERB scale.
  expect(means.indexOf(Math.max(...means))).toBe(12);
});

test('a knock has risen more than a swell, and a swell more than a steady sound', () => {
  const shapes = [(time) => Math.exp(-5 * time), (time) => Math.exp(5 * (time - 1)), () => 1];
  const [knock, swell, steady] = shapes.map((shape) => {
    const changes = groups(auditoryFeatureVector(shaped(noise(1, 8000), shape)), 1);
    return norm(changes.filter((_, index) => index % 4 === 1));
  });
  expect(knock).toBeGreaterThan(1.2 * swell);
  expect(swell).toBeGreaterThan(1.2 * steady);
});

test('a noise flutters more than a steady buzz', () => {
  const parameters = { 'gtfb.channel_count': 72, 'gtfb.max_frequency': 3000 };
  const [steady, noisy] = [buzz(200, 2, 8000), noise(2, 8000)].map((sound) =>
    norm(groups(auditoryFeatureVector(sound, parameters), 3)),
  );
  expect(noisy).toBeGreaterThan(1.2 * steady);
});
