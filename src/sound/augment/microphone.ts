// What a different microphone does to a sound.
import { resample } from '../../audio/resample.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
import type { Augmentation } from './augmentation.js';

/** Louder or softer. What goes over full scale is clipped, as a converter would clip it. */
export const gain = part({
  options: { chance: option.number(0.5, 0, 1), decibels: option.number(12, 0, 60) },
  create:
    ({ chance, decibels }): Augmentation =>
    ({ samples }, { random }) => {
      if (random.next() >= chance) return samples;
      const factor = 10 ** (random.between(-decibels, decibels) / 20);
      let limit = 1;
      for (let i = 0; i < samples.length; i++) limit = Math.max(limit, Math.abs(samples[i]));
      const result = new Float32Array(samples.length);
      for (let i = 0; i < samples.length; i++)
        result[i] = Math.max(-limit, Math.min(limit, factor * samples[i]));
      return result;
    },
});

/** As if recorded at one of some lower sample rates. */
export const bandwidth = part({
  options: {
    chance: option.number(0.3, 0, 1),
    rates: option.numbers([16_000, 16_000, 8000], 1000, 192_000, 1),
  },
  create:
    ({ chance, rates }): Augmentation =>
    (sound, { random }) => {
      const rate = Math.round(rates[random.below(rates.length)]);
      if (random.next() >= chance || rate >= sound.rate) return sound.samples;
      return resample(resample(sound, rate), sound.rate).samples.subarray(0, sound.samples.length);
    },
});
