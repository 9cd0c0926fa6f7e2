import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { takeIn } from '../../../src/audio/intake/whole-sound.js';
import { joinSamples, toMono } from '../../../src/audio/sound.js';
import { sceneOf, synthetic } from '../../support/labelled-sounds.js';
import { largestDifference, mix, noise, sine } from '../signals.js';
import { blockOf, hum, in16Bits, onsetsIn, plus, RATE, scaled, takenIn } from './support.js';

const SCENE = sceneOf(['rising', 'knock']).samples;
const ONSETS = [1.5, 3];

const rms = (samples) =>
  Math.sqrt(samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length);
const errorOf = (a, b) => rms(a.map((sample, i) => sample - b[i]));
const silence = (seconds) => new Float32Array(seconds * RATE);

describe('clean audio passes bit for bit', () => {
  const beep = sine(RATE, 0.6, 1000);
  test.for([
    ['a scene', () => [SCENE]],
    ['a stereo scene', () => [SCENE, mix(noise(RATE, 4.5, 0.002, 5), RATE, 0, SCENE)]],
    ['noise of two bits', () => [in16Bits(noise(RATE, 3, 3e-5))]],
    ['a slow wave in 16 bits', () => [in16Bits(sine(RATE, 3, 30, 0.002))]],
    ['a value that is briefly held', () => [noise(48_000, 0.5, 0.01).fill(0.001, 9000, 9010)]],
    ['a trill with silent pauses', () => [synthetic('trill', 1).samples]],
    ['beeps in digital silence', () => [joinSamples([silence(0.5), beep, silence(0.05), beep, silence(1)])]],
    [
      'a square wave',
      () => [
        mix(noise(RATE, 2, 0.01), RATE, 1, sine(RATE, 1, 100, 99)).map((x) =>
          Math.max(-0.5, Math.min(0.5, x)),
        ),
      ],
    ],
  ])('%s', ([, channels]) => {
    const block = blockOf(channels());
    const { samples, faults } = takenIn(block);
    expect(largestDifference(samples, toMono(block).samples)).toBe(0);
    expect(faults).toEqual([]);
  });
});

describe('a DC offset', () => {
  const faint = scaled(SCENE, 0.01);
  test.for([
    ['is steady', () => -0.05],
    ['is only a few times the noise', () => 1e-4],
    ['creeps', (t) => 0.02 * t],
    ['swings', (t) => 0.05 * Math.sin(t)],
    ['settles', (t) => 0.3 * Math.exp(-t)],
    ['sets in later', (t) => 0.002 * Math.max(0, t - 0.8) ** 2],
  ])('is removed from faint audio when it %s', ([, offset]) => {
    const block = blockOf([plus(faint, offset)]);
    expect(rms(takenIn(block).samples.subarray(3.6 * RATE))).toBeLessThan(
      1.5 * rms(faint.subarray(3.6 * RATE)),
    );
    expect(onsetsIn(block)).toEqual(ONSETS);
  });

  test('is removed from each channel, even if they cancel in the mean', () => {
    const { samples, faults } = takenIn(blockOf([plus(faint, () => 0.1), plus(faint, () => -0.1)]));
    expect(errorOf(samples, faint)).toBeLessThan(0.1 * rms(faint));
    expect(faults).toEqual([]);
  });

  test('is removed from the first sample of a clip on, and its padding stays silent', () => {
    const sound = scaled(synthetic('rising', 1).samples, 0.01);
    const padded = (samples) => joinSamples([silence(0.203), samples, silence(0.3)]);
    const { samples } = takeIn([blockOf([padded(plus(sound, () => 0.05))])], 'The clip');
    expect(errorOf(samples, padded(sound))).toBeLessThan(0.05 * rms(sound));
    expect(rms(samples.subarray(0, 0.2 * RATE)) + rms(samples.subarray(-0.29 * RATE))).toBe(0);
  });

  test('is left in a clip that is far louder, so that the clip keeps its answer', () => {
    const block = blockOf([plus(SCENE, () => 0.002)]);
    expect(largestDifference(takeIn([block], 'The clip').samples, block.samples)).toBe(0);
  });

  test('is removed from a clip in which it drifts through zero', () => {
    const { samples } = takeIn([blockOf([plus(faint, (t) => 0.01 * (t - 2.25))])], 'The clip');
    expect(rms(samples)).toBeLessThan(1.05 * rms(faint));
  });

  test('raises no event when the microphone is muted', () => {
    expect(onsetsIn(blockOf([plus(faint, () => 0.05).fill(0, 4.0031 * RATE)]))).toEqual(ONSETS);
  });
});

describe('dropouts', () => {
  const TIMES = [1.013, 2.507, 3.3];
  function broken(samples, rate, milliseconds, way) {
    const length = Math.round((milliseconds * rate) / 1000);
    for (const at of TIMES.map((time) => Math.round(time * rate))) {
      if (way === 'inserted zeros') samples.copyWithin(at + length, at);
      samples.fill(way === 'a held sample' ? samples[at - 1] : 0, at, at + length);
    }
    return samples;
  }

  test.for([
    [1, 'zeros', 16_000],
    [1, 'zeros', 8000],
    [5, 'a held sample', 16_000],
    [20, 'inserted zeros', 44_100],
    [50, 'zeros', 48_000],
    [90, 'zeros', 16_000],
  ])('of %i ms of %s at %i Hz raise no event, and are counted', ([milliseconds, way, rate]) => {
    const block = blockOf([broken(hum(4, rate), rate, milliseconds, way)], rate);
    expect(onsetsIn(block)).toEqual([]);
    expect(takenIn(block).faults).toMatchObject([
      { kind: 'dropouts', count: 3, message: expect.stringMatching(/3 dropouts/) },
    ]);
  });

  test('of a single sample are mended where they would click', () => {
    expect(onsetsIn(blockOf([hum(4).fill(0, 2.505 * RATE, 2.505 * RATE + 1)]))).toEqual([]);
  });

  test('count once for all channels, also beside an offset', () => {
    const channels = [0.05, -0.02].map((offset) =>
      broken(
        plus(hum(4), () => offset),
        RATE,
        10,
        'zeros',
      ),
    );
    expect(onsetsIn(blockOf(channels))).toEqual([]);
    expect(takenIn(blockOf(channels)).faults).toMatchObject([
      { kind: 'dropouts', count: 3, channels: [0, 1] },
    ]);
  });

  test('hide no sound, and change nothing far from them', () => {
    const block = blockOf([SCENE.slice().fill(0, 1.6 * RATE, 1.63 * RATE)]);
    const { samples } = takenIn(block);
    expect(onsetsIn(block)).toEqual(ONSETS);
    expect(
      largestDifference(
        samples.fill(0, 1.6 * RATE, 1.65 * RATE),
        SCENE.slice().fill(0, 1.6 * RATE, 1.65 * RATE),
      ),
    ).toBe(0);
  });
});

describe('an inverted channel', () => {
  const own = (seed, gain) => mix(noise(RATE, 4.5, 0.004, seed), RATE, 0, scaled(SCENE, gain));
  test.for([
    ['an exact copy', () => [SCENE, scaled(SCENE, -1)], [1]],
    ['a quieter one', () => [SCENE, scaled(SCENE, -0.7)], [1]],
    ['the first of three', () => [scaled(SCENE, -1), SCENE, SCENE], [0]],
    ['two of four', () => [SCENE, scaled(SCENE, -1), SCENE, scaled(SCENE, -1)], [1, 3]],
    ['one with noise of its own', () => [own(3, 1), own(4, -1)], [1]],
  ])('is named and does not cancel: %s', ([, channels, named]) => {
    const block = blockOf(channels());
    const { samples, faults } = takenIn(block);
    expect(rms(samples)).toBeGreaterThan(0.8 * rms(SCENE));
    expect(onsetsIn(block)).toEqual(ONSETS);
    expect(faults).toMatchObject([{ kind: 'inverted-channel', channels: named }]);
  });

  test('is turned over from the first sample of a clip', () => {
    const { samples } = synthetic('knock', 1);
    expect(
      largestDifference(takeIn([blockOf([samples, scaled(samples, -1)])], 'The clip').samples, samples),
    ).toBe(0);
  });

  test('is not a tone that reaches two microphones in opposite phase', () => {
    const heard = (sign) => mix(noise(RATE, 4, 0.003), RATE, 1, sine(RATE, 3, 1000, 0.3 * sign));
    const block = blockOf([heard(1), heard(-1)]);
    const { samples, faults } = takenIn(block);
    expect(largestDifference(samples, toMono(block).samples)).toBe(0);
    expect(faults).toEqual([]);
  });
});

test('any audio gives the same finite samples and faults however it is cut into blocks', () => {
  const damage = fc.tuple(
    fc.nat(7000),
    fc.integer({ min: 1, max: 600 }),
    fc.constantFrom(0, 0, 1, 0.01, Number.NaN),
  );
  const channel = fc.record({
    gain: fc.constantFrom(1, -1, 0),
    offset: fc.constantFrom(0, 0.1),
    damages: fc.array(damage, { maxLength: 6 }),
  });
  const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 });
  const background = hum(2, 4000);
  fc.assert(
    fc.property(fc.array(channel, { minLength: 1, maxLength: 3 }), sizes, (channels, sizes) => {
      const block = blockOf(
        channels.map(({ gain, offset, damages }) =>
          damages.reduce(
            (samples, [at, length, value]) => samples.fill(value, at, at + length),
            background.map((sample) => gain * sample + offset),
          ),
        ),
        4000,
      );
      const [whole, cut] = [takenIn(block), takenIn(block, { sizes })];
      expect(whole.samples).toHaveLength(background.length);
      expect(largestDifference(cut.samples, whole.samples)).toBe(0);
      expect(cut.faults).toEqual(whole.faults);
    }),
    { seed: 1, numRuns: 60 },
  );
});
