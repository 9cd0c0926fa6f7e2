// What the browser's microphone hears: synthetic sounds of three kinds, none of them twice.
import { joinSamples } from '../../src/audio/sound.js';
import { Random } from '../../src/sound/dsp/random.js';
import { fanNoise, SYNTHETIC_RATE, synthesizeSound } from '../../src/sound/synthetic/synthesize.js';

/** Seconds. These lie far enough apart for the test to tell the kinds without a classifier. */
const LENGTHS = { clap: [0.3, 0.45], whistle: [0.65, 0.8], doorbell: [1.1, 1.25] };
const ROUNDS = 8;

export const KINDS = Object.keys(LENGTHS);

export const kindOf = (duration) => KINDS[duration < 0.55 ? 0 : duration < 0.92 ? 1 : 2];

function soundOf(kind, random) {
  const [least, most] = LENGTHS[kind].map((seconds) => seconds * SYNTHETIC_RATE);
  const samples = synthesizeSound(kind, random, random.between(0.2, 0.5));
  return samples.length >= least && samples.length <= most ? samples : soundOf(kind, random);
}

export function microphoneScene() {
  const random = new Random(5);
  const pause = new Float32Array(SYNTHETIC_RATE);
  const kinds = Array.from({ length: ROUNDS }, () => KINDS).flat();
  const clean = joinSamples([pause, ...kinds.flatMap((kind) => [soundOf(kind, random), pause])]);
  const noise = fanNoise(clean.length / SYNTHETIC_RATE, 0.005, random);
  return { samples: clean.map((sample, index) => sample + noise[index]), rate: SYNTHETIC_RATE };
}
