import { joinSamples } from '../../../audio/sound.js';
import { interpolated } from '../../dsp/series.js';
import { largest, quantile } from '../../dsp/statistics.js';
import { ENVELOPE_STEP, envelopeOf, levelsOf } from '../../dsp/strokes.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Augmentation } from './augmentation.js';

/** Puts silence around a sound, as a detector's pre-roll does. A fixed window is rotated instead. */
export const shift = part({
  options: { chance: option.number(0.8, 0, 1), seconds: option.number(0.3, 0, 5) },
  create:
    ({ chance, seconds }): Augmentation =>
    ({ samples, rate }, { random, continuous }) => {
      if (random.next() >= chance) return samples;
      const [before, after] = [random.below(seconds * rate), random.below(seconds * rate)];
      if (!continuous) return joinSamples([new Float32Array(before), samples, new Float32Array(after)]);
      const cut = before % samples.length;
      return joinSamples([samples.subarray(cut), samples.subarray(0, cut)]);
    },
});

/** Plays a sound faster or slower, which moves its pitch too. */
export const speed = part({
  options: { chance: option.number(0.8, 0, 1), change: option.number(0.1, 0, 0.5) },
  create:
    ({ chance, change }): Augmentation =>
    ({ samples }, { random, continuous }) => {
      if (random.next() >= chance) return samples;
      const step = random.around(change);
      if (!continuous) return interpolated(samples, step, Math.ceil(samples.length / step));
      return interpolated(joinSamples([samples, samples]), step, samples.length);
    },
});

/** Seconds that a detector keeps before and after a sound, and the least quiet that is worth cutting off. */
const [PRE_ROLL, TAIL, LEAST_QUIET] = [0.2, 0.1, 1];
/** dB: a sound lasts while it is so far over the quiet, which must lie so far under its peak. */
const [OVER_QUIET, UNDER_PEAK] = [6, 20];

/** Cuts off the quiet around a sound, as a detector will when the sound is heard. */
export const trim = part({
  options: { chance: option.number(0.6, 0, 1) },
  create:
    ({ chance }): Augmentation =>
    (sound, { random, continuous }) => {
      const { samples, rate } = sound;
      if (continuous || samples.length < LEAST_QUIET * rate) return samples;
      const levels = levelsOf(envelopeOf(sound), 5);
      const [peak, quiet] = [largest(levels), quantile(levels, 0.15)];
      const isSound = (level: number): boolean => level > Math.max(quiet + OVER_QUIET, peak - 3 * UNDER_PEAK);
      const step = Math.round(ENVELOPE_STEP * rate);
      const kept = samples.subarray(
        Math.max(0, levels.findIndex(isSound) * step - Math.round(PRE_ROLL * rate)),
        levels.findLastIndex(isSound) * step + Math.round(TAIL * rate),
      );
      const isWorthIt = quiet < peak - UNDER_PEAK && samples.length - kept.length >= LEAST_QUIET * rate;
      return isWorthIt && random.next() < chance ? kept : samples;
    },
});
