import { Resampler } from '../../../audio/resample.js';
import type { Sound } from '../../../audio/sound.js';

/** Hz. The network hears nothing that a higher rate would add. */
const HIGHEST_RATE = 32_000;

/** The latest window of a stream. Each sample is resampled once, though it is in several windows. */
export class SlidingWindow {
  readonly sound: Sound;
  readonly #resampler: Resampler;

  constructor(from: number, seconds: number) {
    const rate = Math.min(from, HIGHEST_RATE);
    this.sound = { samples: new Float32Array(Math.round(seconds * rate)), rate };
    this.#resampler = new Resampler(from, rate);
  }

  push(samples: Float32Array): void {
    const window = this.sound.samples;
    const added = this.#resampler.push(samples).subarray(-window.length);
    window.copyWithin(0, added.length).set(added, window.length - added.length);
  }

  /** Fills it with silence, as before the stream began. */
  clear(): void {
    this.sound.samples.fill(0);
    this.#resampler.flush();
  }
}
