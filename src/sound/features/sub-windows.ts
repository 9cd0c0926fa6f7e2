import FFT from 'fft.js';
import type { Sound } from '../../audio/sound.js';
import { type Matrix, zeros } from '../numeric/matrix.js';
import { largest, mean } from '../numeric/statistics.js';

const transforms = new Map<number, FFT>();

/** A sound cut into overlapping sub-windows, the first centred on its first sample. */
export class SubWindows {
  /** Samples in a sub-window. */
  readonly length: number;
  /** Samples from one sub-window to the next. */
  readonly hop: number;
  readonly count: number;
  /** The length of the FFT; bin k of a spectrum is at `k × rate / fftSize` Hz. */
  readonly fftSize: number;
  readonly #shared = new Map<string, unknown>();

  /** @internal `window` and `hop` are in seconds. */
  constructor(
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
    return this.shared('spectra', () => this.#transform());
  }

  /** @internal Computes `key` once for all the grams that use these sub-windows. */
  shared<Value>(key: string, compute: () => Value): Value {
    if (!this.#shared.has(key)) this.#shared.set(key, compute());
    return this.#shared.get(key) as Value;
  }

  /** @internal The level of each sub-window in dB relative to the loudest. */
  levels(): Float32Array {
    return this.shared('levels', () => {
      const { columns, values } = this.spectra();
      const powers = new Float32Array(this.count).map(
        (_, row) => mean(values.subarray(row * columns, (row + 1) * columns)) + 1e-30,
      );
      const peak = largest(powers);
      return powers.map((power) => 10 * Math.log10(power / peak));
    });
  }

  #transform(): Matrix {
    const { length, fftSize } = this;
    const fft = transforms.get(fftSize) ?? new FFT(fftSize);
    transforms.set(fftSize, fft);
    const hann = Float64Array.from(
      { length },
      (_, i) => (2 - 2 * Math.cos((2 * Math.PI * i) / length)) / length,
    );
    const input = new Float64Array(fftSize);
    const output = new Float64Array(2 * fftSize);
    const spectra = zeros(this.count, fftSize / 2 + 1);
    const { columns, values } = spectra;
    for (let row = 0; row < this.count; row++) {
      const samples = this.samples(row);
      for (let i = 0; i < length; i++) input[i] = samples[i] * hann[i];
      fft.realTransform(output, input);
      for (let bin = 0; bin < columns; bin++) {
        values[row * columns + bin] =
          output[2 * bin] * output[2 * bin] + output[2 * bin + 1] * output[2 * bin + 1];
      }
    }
    return spectra;
  }
}
