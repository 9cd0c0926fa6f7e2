// Small synthetic sounds of several kinds, each different for every seed.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeWav } from '../../src/audio/file.js';
import { Random } from '../../src/sound/dsp/random.js';

const TAU = 2 * Math.PI;

const sweep = (from, to) => (t, length, pitch) =>
  Math.sin(TAU * pitch * t * (from + ((to - from) * t) / (2 * length)));

const KINDS = {
  rising: sweep(500, 2000),
  falling: sweep(2000, 500),
  hiss: (_t, _length, _pitch, random) => random.normal() / 3,
  knock: (t, _length, pitch) => Math.exp(-60 * (t % 0.1)) * Math.sin(TAU * 180 * pitch * t),
  buzz: (t, _length, pitch) =>
    [1, 2, 3, 4, 5, 6, 7, 8].reduce((sum, k) => sum + Math.sin(TAU * 220 * k * pitch * t) / 4, 0),
  trill: (t, _length, pitch) => Math.sin(TAU * 3500 * pitch * t) * (Math.sin(TAU * 25 * t) > 0 ? 1 : 0),
};

export function synthetic(kind, seed, rate = 16_000) {
  const random = new Random(seed);
  const [length, pitch, gain] = [
    random.between(0.25, 0.35),
    random.between(0.95, 1.05),
    random.between(0.1, 0.4),
  ];
  const samples = new Float32Array(Math.round(length * rate)).map((_, i) => {
    const t = i / rate;
    return gain * Math.min(1, t / 0.005, (length - t) / 0.02) * KINDS[kind](t, length, pitch, random);
  });
  return { samples, rate };
}

export const tone = (frequency, seconds, rate = 16_000, gain = 0.5) => ({
  samples: new Float32Array(Math.round(seconds * rate)).map(
    (_, i) => gain * Math.sin((TAU * frequency * i) / rate),
  ),
  rate,
});

/** A machine: harmonics of 100 Hz in noise, with a whine of `whine` times full scale. */
export function hum(seconds, seed, whine = 0, rate = 16_000) {
  const random = new Random(seed);
  const samples = new Float32Array(seconds * rate).map((_, i) => {
    const phase = (TAU * i) / rate;
    return (
      0.1 * Math.sin(100 * phase) +
      0.05 * Math.sin(300 * phase) +
      0.02 * random.normal() +
      whine * Math.sin(2500 * phase)
    );
  });
  return { samples, rate };
}

export const labelledSounds = (kinds, each, rate?) =>
  kinds.flatMap((kind) =>
    Array.from({ length: each }, (_, i) => ({
      sound: synthetic(kind, i + 1, rate),
      labels: { class: kind },
    })),
  );

export async function writeSoundbank(folder, kinds, each) {
  for (const [index, { sound, labels }] of labelledSounds(kinds, each).entries()) {
    mkdirSync(join(folder, labels.class), { recursive: true });
    await writeWav(join(folder, labels.class, `${(index % each) + 1}.wav`), sound);
  }
  return folder;
}

/** One sound of each kind in faint noise, starting at 1.5 s, 3 s and so on. */
export function sceneOf(kinds, rate = 16_000) {
  const random = new Random(99);
  const samples = new Float32Array(1.5 * (kinds.length + 1) * rate).map(() => 0.002 * random.normal());
  for (const [index, kind] of kinds.entries()) {
    for (const [i, sample] of synthetic(kind, 50 + index, rate).samples.entries())
      samples[1.5 * (index + 1) * rate + i] += sample;
  }
  return { samples, rate };
}

/** Features that take next to no time, for tests of everything after them. */
export const QUICK_RECIPE = {
  rate: 16_000,
  augment: { copies: 1 },
  grams: [
    {
      extractor: { type: 'mfcc', coefficients: 12, bands: 24 },
      processors: ['gate', { type: 'pool', segments: 2 }],
    },
  ],
};

/** Training on the calling thread, leaving nothing behind. */
export const LOCALLY = { cache: false, threads: 0 };
