import { joinSamples } from '../../../audio/sound.js';
import { interpolated } from '../../dsp/series.js';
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
