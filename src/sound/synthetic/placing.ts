// Synthetic sounds as a microphone array hears them in the open.
import type { AudioBlock, Sound } from '../../audio/sound.js';
import { type Direction, inner, type Point, SPEED_OF_SOUND, towards } from '../locate/geometry.js';

/** Samples on each side of a point between samples that go into its value. */
const TAPS = 8;
/** Samples for which a moving source stands still. */
const STRIDE = 64;

/** What each microphone hears of a distant source, whose direction may depend on the time in seconds. */
export function placed(
  { samples, rate }: Sound,
  microphones: readonly Point[],
  directionAt: (time: number) => Direction,
): Float32Array[] {
  const taps = new Float64Array(2 * TAPS);
  return microphones.map((microphone) => {
    const heard = new Float32Array(samples.length);
    for (let start = 0; start < samples.length; start += STRIDE) {
      const lead = (inner(microphone, towards(directionAt(start / rate))) * rate) / SPEED_OF_SOUND;
      const first = Math.floor(lead) + 1 - TAPS;
      for (let tap = 0; tap < taps.length; tap++) {
        const x = Math.PI * (first + tap - lead);
        taps[tap] = (x === 0 ? 1 : Math.sin(x) / x) * (0.5 + 0.5 * Math.cos(x / TAPS));
      }
      for (let at = start; at < Math.min(samples.length, start + STRIDE); at++) {
        let sum = 0;
        for (
          let tap = Math.max(0, -at - first), end = Math.min(taps.length, samples.length - at - first);
          tap < end;
          tap++
        )
          sum += taps[tap] * samples[at + first + tap];
        heard[at] = sum;
      }
    }
    return heard;
  });
}

/** The sum of several sources, each given as its signal at every microphone. It is as long as the first. */
export function mixed(rate: number, ...sources: (readonly Float32Array[])[]): AudioBlock {
  const channels = sources[0].length;
  const frames = sources[0][0].length;
  const samples = new Float32Array(channels * frames);
  for (const signals of sources) {
    for (const [channel, signal] of signals.entries()) {
      for (let at = 0; at < Math.min(frames, signal.length); at++)
        samples[at * channels + channel] += signal[at];
    }
  }
  return { samples, rate, channels };
}
