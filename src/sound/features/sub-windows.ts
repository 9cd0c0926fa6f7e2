import type { Sound } from '../../audio/sound.js';
import type { Matrix } from '../dsp/matrix.js';
import { powerSpectra } from '../dsp/spectra.js';

/** A sound cut into overlapping sub-windows, the first centred on its first sample. */
export class SubWindows {
  /** Samples in a sub-window. */
  readonly length: number;
  /** Samples from one sub-window to the next. */
  readonly hop: number;
  /** How many sub-windows there are. */
  readonly count: number;
  /** The length of the FFT; bin k of a spectrum is at `k × rate / fftSize` Hz. */
  readonly fftSize: number;
  readonly #shared = new Map<string, unknown>();

  /** @internal `window` and `hop` are in seconds. */
  constructor(
    /** The whole sound, at the recipe's rate. */
    readonly sound: Sound,
    window: number,
    hop: number,
  ) {
    this.length = Math.max(4, Math.round(window * sound.rate));
    this.hop = Math.max(1, Math.round(hop * sound.rate));
    this.count = Math.max(1, Math.ceil(sound.samples.length / this.hop));
    this.fftSize = 2 ** Math.ceil(Math.log2(this.length));
  }

  /** Sub-windows a second. */
  get rate(): number {
    return this.sound.rate / this.hop;
  }

  /** The samples of one sub-window, with zeros beyond the sound's ends. Do not change them. */
  samples(index: number): Float32Array {
    const { samples } = this.sound;
    const start = index * this.hop - (this.length >> 1);
    if (start >= 0 && start + this.length <= samples.length)
      return samples.subarray(start, start + this.length);
    const padded = new Float32Array(this.length);
    padded.set(samples.subarray(Math.max(0, start), start + this.length), Math.max(0, -start));
    return padded;
  }

  /** Power by sub-window and bin, under a Hann window; a full-scale sine gives 1. Do not change it. */
  spectra(): Matrix {
    return this.shared('spectra', () => powerSpectra(this.sound.samples, this));
  }

  /** @internal Computes `key` once for all the grams that use these sub-windows. */
  shared<Value>(key: string, compute: () => Value): Value {
    if (!this.#shared.has(key)) this.#shared.set(key, compute());
    return this.#shared.get(key) as Value;
  }
}
