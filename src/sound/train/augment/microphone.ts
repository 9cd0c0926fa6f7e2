// What a different microphone or room does to a sound.
import { resample } from '../../../audio/resample.js';
import { joinSamples } from '../../../audio/sound.js';
import { indices } from '../../dsp/statistics.js';
import { amplified, mixed, peakOf } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Augmentation } from './augmentation.js';

const REFLECTIONS = 4;

/** Louder or softer. What goes over full scale is clipped, as a converter would clip it. */
export const gain = part({
  options: { chance: option.number(0.5, 0, 1), decibels: option.number(12, 0, 60) },
  create:
    ({ chance, decibels }): Augmentation =>
    ({ samples }, { random }) => {
      if (random.next() >= chance) return samples;
      return amplified(
        samples,
        10 ** (random.between(-decibels, decibels) / 20),
        Math.max(1, peakOf(samples)),
      );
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
      const rate = Math.round(random.pick(rates));
      if (random.next() >= chance || rate >= sound.rate) return sound.samples;
      return resample(resample(sound, rate), sound.rate).samples.subarray(0, sound.samples.length);
    },
});

/** Early reflections of a room, which also colour the spectrum. */
export const echo = part({
  options: { chance: option.number(0.4, 0, 1), seconds: option.number(0.04, 0, 1) },
  create:
    ({ chance, seconds }): Augmentation =>
    ({ samples, rate }, { random }) => {
      if (random.next() >= chance) return samples;
      const longest = Math.ceil(seconds * rate);
      const padded = joinSamples([new Float32Array(longest), samples]);
      // Evenly in the logarithm: the short delays are those that change the timbre.
      const delays = [0, ...indices(REFLECTIONS).map(() => Math.floor(longest ** random.next()))];
      return mixed(
        delays.map((delay) => padded.subarray(longest - delay, padded.length - delay)),
        delays.map((_, index) => (index === 0 ? 1 : random.between(-0.5, 0.5))),
      );
    },
});
