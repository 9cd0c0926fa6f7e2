import type { Sound } from '../../audio/sound.js';
import type { Random } from '../numeric/random.js';
import { dot, indices, largest, mean } from '../numeric/statistics.js';
import { option } from '../parts/options.js';
import { part } from '../parts/registry.js';
import type { Augmentation } from './augmentation.js';

/** The robot's own noise is used this often when there is any; other noise keeps the model general. */
const OWN_NOISE_SHARE = 0.7;
const BLOCK_SECONDS = 0.05;

const powerOf = (samples: Float32Array): number => dot(samples, samples) / samples.length;

/** The power of the sound without its silences. */
function activePower({ samples, rate }: Sound): number {
  const size = Math.ceil(BLOCK_SECONDS * rate);
  const powers = indices(Math.ceil(samples.length / size)).map((i) =>
    powerOf(samples.subarray(i * size, (i + 1) * size)),
  );
  const peak = largest(powers);
  return mean(powers.filter((power) => power >= peak / 1000));
}

/** White noise through a bank of low-passes of random strength: anything from hiss to rumble. */
function colouredNoise(length: number, rate: number, random: Random): Float32Array {
  const slope = random.between(0, 1);
  const corners = [60, 250, 1000, 4000];
  const [p0, p1, p2, p3] = corners.map((corner) => 1 - Math.exp((-2 * Math.PI * corner) / rate));
  const [g0, g1, g2, g3, g4] = [...corners, 16_000].map(
    (corner) => corner ** -slope * 10 ** random.between(-0.5, 0.5),
  );
  const noise = new Float32Array(length);
  let [s0, s1, s2, s3] = [0, 0, 0, 0];
  for (let i = 0; i < length; i++) {
    const white = random.next() - 0.5;
    s0 += p0 * (white - s0);
    s1 += p1 * (white - s1);
    s2 += p2 * (white - s2);
    s3 += p3 * (white - s3);
    noise[i] = g0 * s0 + g1 * s1 + g2 * s2 + g3 * s3 + g4 * white;
  }
  return noise;
}

function excerpt(recording: Float32Array, length: number, random: Random): Float32Array {
  const start = random.below(recording.length >= length ? recording.length - length + 1 : recording.length);
  return new Float32Array(length).map((_, i) => recording[(start + i) % recording.length]);
}

export const noise = part({
  options: {
    chance: option.number(0.8, 0, 1),
    minSnr: option.number(0, -30, 100),
    maxSnr: option.number(30, -30, 100),
  },
  create:
    ({ chance, minSnr, maxSnr }): Augmentation =>
    (sound, { random, noises }) => {
      const { samples, rate } = sound;
      if (random.next() >= chance) return samples;
      const added =
        noises.length > 0 && random.next() < OWN_NOISE_SHARE
          ? excerpt(noises[random.below(noises.length)], samples.length, random)
          : colouredNoise(samples.length, rate, random);
      const gain = Math.sqrt(
        activePower(sound) / (powerOf(added) + 1e-30) / 10 ** (random.between(minSnr, maxSnr) / 10),
      );
      for (let i = 0; i < added.length; i++) added[i] = samples[i] + gain * added[i];
      return added;
    },
});
