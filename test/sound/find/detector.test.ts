import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openAudioFile } from '../../../src/audio/file.js';
import { joinSamples } from '../../../src/audio/sound.js';
import { bandMeter, filterBankOf } from '../../../src/sound/dsp/spectra.js';
import { Detector } from '../../../src/sound/find/energy/detector.js';
import { StreamSegmenter } from '../../../src/sound/find/stream-segmenter.js';
import { readAnnotations, scoreEvents } from '../../../src/sound/train/evaluate/event-score.js';
import { largestDifference, mix, noise, piecesOf, sine } from '../../audio/signals.js';
import { needShared } from '../../support/needs.js';

const RATE = 16_000;

function detect(samples, { rate = RATE, sizes = [4096], ...options } = {}) {
  const detector = new Detector(rate, options);
  return [...piecesOf(samples, sizes).flatMap((piece) => detector.push(piece)), ...detector.flush()];
}

/** Adds a loud burst of 0.3 s at each onset. */
const withBursts = (samples, onsets, rate = RATE) =>
  onsets.reduce((scene, onset) => mix(scene, rate, onset, noise(rate, 0.3, 0.2, 7)), samples);

const onsetsOf = (segments) => segments.map(({ onset }) => Number(onset.toFixed(1)));

async function detectInFile(path) {
  const segments = [];
  for await (const segment of new StreamSegmenter().segments((await openAudioFile(path)).blocks())) {
    segments.push(segment);
  }
  return segments;
}

test.for([
  [20, 0.95],
  [10, 0.95],
  [0, 0.9],
])('office sounds at %i dB over a fan are found with an F1 of at least %f', async ([snr, f1], context) => {
  const reference = await readAnnotations(needShared(context, `data/scenes/office-${snr}db.txt`));
  const found = await detectInFile(needShared(context, `data/scenes/office-${snr}db.wav`));
  expect(scoreEvents(reference, found).detection.f1).toBeGreaterThanOrEqual(f1);
});

test('a fan alone is no sound', async (context) => {
  expect(await detectInFile(needShared(context, 'data/scenes/fan-only.wav'))).toEqual([]);
});

test('the spectrum equals a direct Fourier transform', () => {
  const frame = noise(1, 200, 1).map((sample) => sample + 3);
  const mean = frame.reduce((sum, sample) => sum + sample) / 200;
  const taper = new Float32Array(256).map((_, i) =>
    i < 200 ? Math.sin((Math.PI * (i + 0.5)) / 200) ** 2 : 0,
  );
  const tapered = [...frame].map((sample, i) => (sample - mean) * taper[i]);
  const bins = Array.from({ length: 129 }, (_, firstBin) => ({ firstBin, weights: Float32Array.of(1 / 75) }));
  const powers = bandMeter(200, taper, filterBankOf(bins))(frame);
  for (let bin = 0; bin <= 128; bin++) {
    const part = (wave) =>
      tapered.reduce((sum, sample, i) => sum + sample * wave((Math.PI * bin * i) / 128), 0);
    expect(powers[bin]).toBeCloseTo((part(Math.cos) ** 2 + part(Math.sin) ** 2) / 75, 4);
  }
});

test("a segment holds the stream's own samples, from the pre-roll to just past the offset", () => {
  const scene = withBursts(noise(RATE, 4, 0.003), [2.5]);
  const [{ sound, start, onset, offset }, ...others] = detect(scene);
  expect(others).toEqual([]);
  expect(onset - start).toBeCloseTo(0.2, 6);
  expect(Math.abs(offset - 2.8)).toBeLessThan(0.02);
  const expected = scene.subarray(Math.round(start * RATE), Math.round((offset + 0.1) * RATE));
  expect(largestDifference(sound.samples, expected)).toBe(0);
});

test.each([8000, 11_025, 22_050, 44_100, 48_000, 96_000])(
  'clicks are placed within a hop at %i Hz',
  (rate) => {
    const scene = noise(rate, 9, 0.002);
    const clicks = Array.from({ length: 10 }, (_, index) => 0.7 + 0.8013 * index);
    for (const [index, time] of clicks.entries()) mix(scene, rate, time, [index % 2 ? 1 : 0.3]);
    const onsets = detect(scene, { rate }).map(({ onset }) => onset);
    expect(largestDifference(onsets, clicks)).toBeLessThan(0.01);
  },
);

test('any scene gives well-formed segments, and the same ones whatever the chunk size', () => {
  const rate = 8000;
  const stretches = fc.array(
    fc.tuple(fc.integer({ min: 1, max: 20_000 }), fc.constantFrom(0, 0.001, 0.004, 0.2)),
    { maxLength: 8 },
  );
  const sizes = fc.array(fc.integer({ min: 7, max: 9000 }), { minLength: 1, maxLength: 3 });
  const settings = fc.record({
    preRoll: fc.constantFrom(0, 0.2, 3),
    hangOver: fc.constantFrom(0.01, 0.5),
    maxLength: fc.constantFrom(0.1, 1, 10),
  });
  fc.assert(
    fc.property(stretches, sizes, settings, (parts, pieceSizes, options) => {
      const scene = joinSamples(parts.map(([length, rms], index) => noise(1, length, rms, index + 1)));
      const whole = detect(scene, { rate, sizes: [Infinity], ...options });
      const split = detect(scene, { rate, sizes: pieceSizes, ...options });
      const shape = ({ sound, ...times }) => ({ ...times, length: sound.samples.length });
      expect(split.map(shape)).toEqual(whole.map(shape));
      for (const [index, { sound, start, onset, offset }] of split.entries()) {
        const first = Math.round(start * rate);
        expect(largestDifference(sound.samples, scene.subarray(first, first + sound.samples.length))).toBe(0);
        expect(start >= (split[index - 1]?.offset ?? 0) && start <= onset && onset < offset).toBe(true);
        expect(offset).toBeLessThan(
          Math.min(onset + options.maxLength, start + sound.samples.length / rate) + 1e-9,
        );
      }
    }),
    { numRuns: 50 },
  );
});

test('one sample at a time gives the same segments', () => {
  const scene = withBursts(noise(RATE, 3, 0.003), [1, 2.2]);
  expect(detect(scene, { sizes: [1] })).toEqual(detect(scene));
});

test.each([
  ['digital silence', () => new Float32Array(6 * RATE), 1],
  ['a DC offset', () => noise(RATE, 6, 0.003).map((sample) => sample + 0.5), 1],
  ['a DC offset alone', () => new Float32Array(6 * RATE).fill(-0.3), 1],
  ['mains hum', () => mix(noise(RATE, 6, 0.0002), RATE, 0, sine(RATE, 6, 50.3)), 1],
  ['noise, very quietly', () => noise(RATE, 6, 0.003), 1e-4],
  ['noise, far beyond full scale', () => noise(RATE, 6, 0.003), 32_768],
  ['noise with NaN in it', () => mix(noise(RATE, 6, 0.003), RATE, 3, [Number.NaN, Infinity]), 1],
  ['noise with a dropout', () => noise(RATE, 6, 0.003).fill(0, 2.5 * RATE, 2.9 * RATE), 1],
  ['noise that begins late', () => noise(RATE, 6, 0.003).fill(0, 0, 0.7 * RATE), 1],
])('sounds over %s are found, and nothing else', (_, background, gain) => {
  const scaled = (samples) => samples.map((sample) => sample * gain);
  expect(detect(scaled(background()))).toEqual([]);
  expect(onsetsOf(detect(scaled(withBursts(background(), [1.5, 4]))))).toEqual([1.5, 4]);
});

test('sounds at the very start and the very end are found', () => {
  const segments = detect(withBursts(noise(RATE, 4, 0.003), [0, 3.7]));
  expect(onsetsOf(segments)).toEqual([0, 3.7]);
  expect([segments[0].start, segments[1].offset]).toEqual([0, 4]);
  expect(onsetsOf(detect(withBursts(noise(RATE, 0.6, 0.003), [0])))).toEqual([0]);
});

test.each([2, 10, 30])('noise that steps up %i-fold is one sound, and hides none that follow', (factor) => {
  const scene = joinSamples([noise(RATE, 4, 0.001), noise(RATE, 16, 0.001 * factor, 2)]);
  expect(onsetsOf(detect(scene))).toEqual([4]);
  expect(onsetsOf(detect(withBursts(scene, [6, 10, 15])))).toEqual([4, 6, 10, 15]);
});

test('a second after the noise steps down, a sound quieter than that noise is found', () => {
  const scene = joinSamples([noise(RATE, 6, 0.1), noise(RATE, 4, 0.001, 2)]);
  expect(onsetsOf(detect(mix(scene, RATE, 7.1, noise(RATE, 0.3, 0.01, 3))))).toEqual([7.1]);
});

test('noise that swells by a decibel a second is no sound', () => {
  expect(detect(noise(RATE, 25, 0.001).map((sample, i) => sample * 10 ** (i / RATE / 20)))).toEqual([]);
});

test('a pause shorter than the hang-over does not end a sound', () => {
  const scene = withBursts(noise(RATE, 5, 0.003), [2, 2.7]);
  expect(onsetsOf(detect(scene))).toEqual([2]);
  expect(onsetsOf(detect(scene, { hangOver: 0.2 }))).toEqual([2, 2.7]);
});

test('an over-long sound is cut into pieces that meet', () => {
  const segments = detect(mix(noise(RATE, 7, 0.003), RATE, 3, sine(RATE, 2.5, 800)), { maxLength: 1 });
  expect(onsetsOf(segments)).toEqual([3, 4, 5]);
  expect(segments[1]).toMatchObject({ start: segments[0].offset, onset: segments[0].offset });
});

test('a higher threshold ignores faint sounds', () => {
  const scene = withBursts(mix(noise(RATE, 5, 0.003), RATE, 1, noise(RATE, 0.3, 0.006, 5)), [3]);
  expect(onsetsOf(detect(scene))).toEqual([1, 3]);
  expect(onsetsOf(detect(scene, { threshold: 12 }))).toEqual([3]);
});

test.each([{ threshold: 0 }, { preRoll: -1 }, { hangOver: Number.NaN }, { maxLength: 601 }])(
  'the option %j is refused',
  (options) => expect(() => new Detector(RATE, options)).toThrow(Object.keys(options)[0]),
);
