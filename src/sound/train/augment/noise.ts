import { joinSamples, type Sound } from '../../../audio/sound.js';
import { Random } from '../../dsp/random.js';
import { indices, largest, mean } from '../../dsp/statistics.js';
import { amplified, energyOf, mixed } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Augmentation } from './augmentation.js';

/** The robot's own noise is used this often when there is any; other noise keeps the model general. */
const OWN_NOISE_SHARE = 0.7;
const BLOCK_SECONDS = 0.05;
const CENTRES = [80, 200, 500, 1200, 3000, 8000];
const BASIS_SAMPLES = 2 ** 18;

const powerOf = (samples: Float32Array): number => energyOf(samples) / samples.length;

/** The power of the sound without its silences. */
function activePower({ samples, rate }: Sound): number {
  const size = Math.ceil(BLOCK_SECONDS * rate);
  const powers = indices(Math.ceil(samples.length / size)).map((i) =>
    powerOf(samples.subarray(i * size, (i + 1) * size)),
  );
  const peak = largest(powers);
  return mean(powers.filter((power) => power >= peak / 1000));
}

/** From a random place; a short recording is repeated. */
function excerpt(recording: Float32Array, length: number, random: Random): Float32Array {
  const start = random.below(recording.length >= length ? recording.length - length + 1 : recording.length);
  const repeats = Math.ceil((start + length) / recording.length);
  return (repeats > 1 ? joinSamples(new Array(repeats).fill(recording)) : recording).subarray(
    start,
    start + length,
  );
}

const bandsByRate = new Map<number, Float32Array[]>();

/** White noise through a band-pass about an octave wide (a state-variable filter), with the power 1. */
function bandNoise(centre: number, rate: number, random: Random): Float32Array {
  const gain = Math.tan(Math.PI * Math.min(0.45, centre / rate));
  const samples = new Float32Array(BASIS_SAMPLES);
  let [first, second] = [0, 0];
  for (let i = 0; i < samples.length; i++) {
    const band = (first + gain * (random.next() - 0.5 - second)) / (1 + gain * (gain + 0.7));
    first = 2 * band - first;
    second += 2 * gain * band;
    samples[i] = band;
  }
  return amplified(samples, powerOf(samples) ** -0.5);
}

/** Anything from hiss to rumble, with humps. Its bands are made once, since that takes longer than mixing them. */
function colouredNoise(length: number, rate: number, random: Random): Float32Array {
  const bands = bandsByRate.get(rate) ?? CENTRES.map((centre) => bandNoise(centre, rate, new Random(centre)));
  bandsByRate.set(rate, bands);
  const slope = random.between(-0.8, 0.4);
  return mixed(
    bands.map((band) => excerpt(band, length, random)),
    CENTRES.map((centre) => centre ** slope * 10 ** random.between(-0.5, 0.5)),
  );
}

export const someNoise = (
  length: number,
  rate: number,
  random: Random,
  noises: readonly Float32Array[],
): Float32Array =>
  noises.length > 0 && random.next() < OWN_NOISE_SHARE
    ? excerpt(random.pick(noises), length, random)
    : colouredNoise(length, rate, random);

export const noise = part({
  options: {
    chance: option.number(0.8, 0, 1),
    minSnr: option.number(-3, -30, 100),
    maxSnr: option.number(30, -30, 100),
  },
  create:
    ({ chance, minSnr, maxSnr }): Augmentation =>
    (sound, { random, noises }) => {
      const { samples, rate } = sound;
      if (random.next() >= chance) return samples;
      const added = someNoise(samples.length, rate, random, noises);
      const gain = Math.sqrt(
        activePower(sound) / (powerOf(added) + 1e-30) / 10 ** (random.between(minSnr, maxSnr) / 10),
      );
      return mixed([samples, added], [1, gain]);
    },
});
