import { joinSamples } from '../../../audio/sound.js';
import { hann, powerSpectrum } from '../../../sound/dsp/fourier.js';
import { erbNumber, frequencyAtErb } from '../../../sound/features/auditory/erb.js';
import { strongest } from '../../../sound/picture/heat-map.js';

export const ROWS = 160;
export const COLUMN_SECONDS = 0.0125;
export const LOWEST_HZ = 50;
const HIGHEST_HZ = 16_000;
const WINDOW_SECONDS = 0.025;

/** Turns a stream into the columns of a spectrogram, with its rows spread as along the cochlea. */
export class Spectrum {
  readonly rate: number;
  /** Hz. */
  readonly highest: number;
  readonly #size: number;
  readonly #hann: Float64Array;
  /** The bin where each row begins, and where the last ends. */
  readonly #edges: number[];
  readonly #column = new Float32Array(ROWS);
  #pending: Float32Array = new Float32Array(0);

  constructor(rate: number) {
    this.rate = rate;
    this.highest = Math.min(HIGHEST_HZ, rate / 2);
    const length = Math.round(WINDOW_SECONDS * rate);
    const size = 2 ** Math.ceil(Math.log2(length));
    this.#size = size;
    this.#hann = hann(length);
    const [low, high] = [erbNumber(LOWEST_HZ), erbNumber(this.highest)];
    this.#edges = Array.from(
      { length: ROWS + 1 },
      (_, row) => (frequencyAtErb(low + ((high - low) * row) / ROWS) * size) / rate,
    );
  }

  /**
   * `onColumn` gets dB of full scale from the lowest row up, in an array that is reused, and the
   * seconds from the first of `samples` to the middle of the column.
   */
  push(samples: Float32Array, onColumn: (levels: Float32Array, offset: number) => void): void {
    const earlier = this.#pending.length;
    const all = joinSamples([this.#pending, samples]);
    const { length } = this.#hann;
    let start = 0;
    for (; start + length <= all.length; start += Math.round(COLUMN_SECONDS * this.rate)) {
      this.#transform(all.subarray(start, start + length));
      onColumn(this.#column, (start + length / 2 - earlier) / this.rate);
    }
    this.#pending = all.slice(start);
  }

  #transform(samples: Float32Array): void {
    const power = powerSpectrum(samples, this.#size, this.#hann);
    for (let row = 0; row < ROWS; row++)
      this.#column[row] = 10 * Math.log10(strongest(power, this.#edges[row], this.#edges[row + 1]));
  }
}
