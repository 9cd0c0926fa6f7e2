import { indices } from '../../dsp/statistics.js';
import { energyOf, mixed } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Augmentation } from './augmentation.js';

const PATHS = 8;

/** A room's late sound: paths of different lengths that feed each other, each losing more of the treble. */
export const reverberation = part({
  options: { chance: option.number(0.4, 0, 1), seconds: option.number(1.2, 0.2, 10) },
  create:
    ({ chance, seconds }): Augmentation =>
    ({ samples, rate }, { random, continuous }) => {
      if (random.next() >= chance) return samples;
      const decay = rate * 0.2 * (seconds / 0.2) ** random.next();
      const dry = new Float32Array(samples.length + (continuous ? 0 : Math.round(decay / 4)));
      dry.set(samples);
      const paths = indices(PATHS).map(() => new Float32Array(Math.ceil(rate * random.between(0.003, 0.04))));
      const gains = paths.map(({ length }) => 1e-3 ** (length / decay));
      const dullness = random.between(0, 0.25);
      const [wet, ends] = [new Float32Array(dry.length), new Float64Array(PATHS)];
      for (let at = 0; at < dry.length; at++) {
        let total = 0;
        for (let i = 0; i < PATHS; i++) {
          ends[i] = dullness * ends[i] + (1 - dullness) * gains[i] * paths[i][at % paths[i].length];
          total += ends[i];
          wet[at] += i % 2 === 0 ? ends[i] : -ends[i];
        }
        // A reflection about the mean keeps the energy. The constant keeps numbers from becoming denormal.
        for (let i = 0; i < PATHS; i++)
          paths[i][at % paths[i].length] = dry[at] + ends[(i + 1) % PATHS] - (2 * total) / PATHS + 1e-20;
      }
      const share = 1 / (1 + 10 ** random.between(-1.5, 0.3));
      return mixed(
        [dry, wet],
        [Math.sqrt(1 - share), Math.sqrt((share * energyOf(dry)) / (energyOf(wet) + 1e-30))],
      );
    },
});
