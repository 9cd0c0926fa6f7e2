import { joinSamples } from '../../audio/sound.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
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
      const step = (1 + change) ** random.between(-1, 1);
      const { length } = samples;
      const result = new Float32Array(continuous ? length : Math.ceil(length / step));
      for (let i = 0; i < result.length; i++) {
        const position = i * step;
        const at = Math.floor(position);
        const t = position - at;
        // Catmull-Rom interpolation, wrapping around the ends.
        const a = samples[(at + length - 1) % length];
        const b = samples[at % length];
        const c = samples[(at + 1) % length];
        const d = samples[(at + 2) % length];
        result[i] = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
      }
      return result;
    },
});
