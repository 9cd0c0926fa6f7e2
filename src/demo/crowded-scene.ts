// Synthetic sounds that overlap or follow closely, among synthetic talk, music and motors.
import { Random } from '../sound/dsp/random.js';
import { energyOf } from '../sound/dsp/vector.js';
import { motors, music, talk } from '../sound/synthetic/backgrounds.js';
import {
  fanNoise,
  mixInto,
  type Scene,
  SYNTHETIC_RATE,
  synthesizeSound,
} from '../sound/synthetic/synthesize.js';

const BACKGROUNDS = [talk, music, motors];
/** Seconds of each background, and its RMS. */
const PART = 8;
const LEVEL = 0.02;
/** Seconds into each part: two sounds that overlap, and two with only a short gap between them. */
const OVERLAPPING = [2, 2.4];
const CLOSE = 4.8;
const GAP = 0.2;

/** Takes four labels for each background. */
export function crowdedScene(labels: readonly string[], seed: number): Scene {
  const random = new Random(~seed);
  const samples = fanNoise(PART * BACKGROUNDS.length, 0.002, random);
  const truth: Scene['truth'] = [];
  const add = (label: string, onset: number): number => {
    const voice = synthesizeSound(label, random, random.between(0.3, 0.5));
    const offset = onset + voice.length / SYNTHETIC_RATE;
    mixInto(samples, voice, onset);
    truth.push({ onset, offset, label });
    return offset;
  };
  for (const [index, background] of BACKGROUNDS.entries()) {
    const start = index * PART;
    const track = background(PART, SYNTHETIC_RATE, random);
    const gain = LEVEL / Math.sqrt(energyOf(track) / track.length);
    const faded = (at: number): number =>
      Math.min(1, at / SYNTHETIC_RATE, (4 * (track.length - at)) / SYNTHETIC_RATE);
    mixInto(
      samples,
      track.map((sample, at) => sample * gain * faded(at)),
      start,
    );
    const [first, second, third, fourth] = labels.slice(4 * index);
    add(first, start + OVERLAPPING[0]);
    add(second, start + OVERLAPPING[1]);
    add(fourth, add(third, start + CLOSE) + GAP);
  }
  return { sound: { samples, rate: SYNTHETIC_RATE }, truth };
}
