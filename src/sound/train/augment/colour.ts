import type { Random } from '../../dsp/random.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Augmentation } from './augmentation.js';

/** Hz: the range in which each hump or dip has its middle. */
const HUMPS = [
  [65, 225],
  [240, 840],
  [850, 3000],
  [3000, 7300],
];
/** Keeps the state of a filter from becoming a slow denormal number. */
const TINY = 1e-20;

/** Takes off the deepest bass, and the treble from somewhere between 0.5 and 6 kHz on. */
function muffle(samples: Float32Array, rate: number, random: Random): void {
  const stepAt = (frequency: number): number => 1 - Math.exp((-2 * Math.PI * frequency) / rate);
  const [trebleStep, bassStep] = [stepAt(500 * 12 ** random.next()), stepAt(random.between(20, 300))];
  const kept = random.between(0, 0.3);
  let [dull, bass] = [0, 0];
  for (let i = 0; i < samples.length; i++) {
    dull += trebleStep * (samples[i] - dull + TINY);
    const mix = dull + kept * samples[i];
    bass += bassStep * (mix - bass);
    samples[i] = mix - bass;
  }
}

/** A peaking filter. `middle` is in cycles a sample. */
function addHump(samples: Float32Array, middle: number, decibels: number, quality: number): void {
  const [gain, turn] = [10 ** (decibels / 40), 2 * Math.PI * Math.min(0.47, middle)];
  const width = Math.sin(turn) / (2 * quality);
  const [b0, b1, b2, a2] = [1 + width * gain, -2 * Math.cos(turn), 1 - width * gain, 1 - width / gain].map(
    (factor) => factor / (1 + width / gain),
  );
  let [first, second] = [0, 0];
  for (let i = 0; i < samples.length; i++) {
    const input = samples[i] + TINY;
    const output = b0 * input + first;
    first = b1 * (input - output) + second;
    second = b2 * input - a2 * output;
    samples[i] = output;
  }
}

/** What distance, furniture and another microphone do to the spectrum. */
export const colour = part({
  options: { chance: option.number(0.5, 0, 1), decibels: option.number(9, 0, 30) },
  create:
    ({ chance, decibels }): Augmentation =>
    ({ samples, rate }, { random }) => {
      const [isMuffled, hasHumps] = [random.next() < chance, random.next() < chance];
      if (!isMuffled && !hasHumps) return samples;
      const coloured = samples.slice();
      if (isMuffled) muffle(coloured, rate, random);
      for (const [low, high] of hasHumps ? HUMPS : []) {
        const middle = (low * (high / low) ** random.next()) / rate;
        addHump(coloured, middle, random.between(-decibels, decibels), random.between(0.4, 1.2));
      }
      return coloured;
    },
});
