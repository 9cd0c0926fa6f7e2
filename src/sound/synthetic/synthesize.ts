// A synthetic soundbank and a synthetic scene, the same ones for the same seed.
import type { Sound } from '../../audio/sound.js';
import { Random } from '../dsp/random.js';
import type { Annotation } from '../train/dataset/annotations/annotations.js';
import type { LabelledSound } from '../train/dataset/dataset.js';
import { VOICES } from './voices.js';

export const SYNTHETIC_RATE = 48_000;
export const SYNTHETIC_LABELS = Object.keys(VOICES);

/** Seconds of background around a sound of the soundbank, and before the first one of a scene. */
const MARGIN = 0.15;
const LEAD_IN = 1.5;

export interface Scene {
  sound: Sound;
  truth: Required<Annotation>[];
}

const samplesIn = (seconds: number): number => Math.round(seconds * SYNTHETIC_RATE);

/** One sound of a kind, with its peak at `peak`. */
export function synthesizeSound(label: string, random: Random, peak: number): Float32Array {
  const { seconds, wave } = VOICES[label](random);
  const samples = new Float32Array(samplesIn(seconds)).map((_, index) => wave(index / SYNTHETIC_RATE));
  const gain = peak / samples.reduce((largest, sample) => Math.max(largest, Math.abs(sample)), 0);
  return samples.map((sample) => sample * gain);
}

/** Hiss over a rumble, like a fan, with an RMS of about `level`. */
export function fanNoise(seconds: number, level: number, random: Random): Float32Array {
  let rumble = 0;
  return new Float32Array(samplesIn(seconds)).map(() => {
    const white = random.between(-1, 1);
    rumble += 0.04 * (white - rumble);
    return level * (9 * rumble + 0.7 * white);
  });
}

/** Adds `samples` from `seconds` on, as far as the background reaches. */
export function mixInto(background: Float32Array, samples: Float32Array, seconds: number): void {
  const start = samplesIn(seconds);
  const count = Math.min(samples.length, background.length - start);
  for (let i = 0; i < count; i++) background[start + i] += samples[i];
}

/** `count` sounds of each kind, as if recorded in a quiet room. */
export function synthesizeSoundbank(count: number, seed: number): LabelledSound[] {
  const random = new Random(seed);
  return SYNTHETIC_LABELS.flatMap((label) =>
    Array.from({ length: count }, () => {
      const voice = synthesizeSound(label, random, random.between(0.2, 0.7));
      const samples = fanNoise(voice.length / SYNTHETIC_RATE + 2 * MARGIN, 0.002, random);
      mixInto(samples, voice, MARGIN);
      return { labels: { class: label }, sound: { samples, rate: SYNTHETIC_RATE } };
    }),
  );
}

/** New sounds of these kinds, in this order, over the noise of a fan. */
export function synthesizeScene(labels: readonly string[], seed: number): Scene {
  // Never the numbers that a soundbank of the same seed draws.
  const random = new Random(~seed);
  let time = LEAD_IN;
  const events = labels.map((label) => {
    const voice = synthesizeSound(label, random, random.between(0.2, 0.5));
    const [onset, offset] = [time, time + voice.length / SYNTHETIC_RATE];
    time = offset + random.between(0.9, 1.4);
    return { voice, truth: { onset, offset, label } };
  });
  const samples = fanNoise(time, 0.01, random);
  for (const { voice, truth } of events) mixInto(samples, voice, truth.onset);
  return { sound: { samples, rate: SYNTHETIC_RATE }, truth: events.map(({ truth }) => truth) };
}
