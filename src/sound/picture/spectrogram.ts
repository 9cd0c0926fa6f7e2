import { joinSamples } from '../../audio/sound.js';
import { erbNumber, frequencyAtErb } from '../features/auditory/erb.js';
import { SubWindows } from '../features/sub-windows.js';
import { frequencyAxis, linearAxis } from './axes.js';
import { heatMapPng, type PictureOptions, strongest } from './heat-map.js';

const HOPS_PER_WINDOW = 4;
const ROW_COUNT = 400;
/** Beyond this, neighbouring columns are merged. No picture is wider than half of it. */
const MOST_COLUMNS = 8192;
const HOPS_PER_BATCH = 128;

function keepStronger(column: Float32Array, other: Float32Array): Float32Array {
  for (let row = 0; row < column.length; row++) column[row] = Math.max(column[row], other[row]);
  return column;
}

/** Gathers the spectrogram of a stream of any length in bounded memory, and draws it. */
export class Spectrogram {
  readonly #rate: number;
  /** Samples. */
  readonly #hop: number;
  /** Hz: where each row begins, and where the last ends. */
  readonly #rowEdges: number[];
  #columns: Float32Array[] = [];
  #hopsPerColumn = 1;
  #hopCount = 0;
  #sampleCount = 0;
  /** From half a window before the middle of the next one. */
  #pending: Float32Array;

  /** `window` is in seconds. */
  constructor(rate: number, window: number) {
    this.#rate = rate;
    this.#hop = Math.max(1, Math.round((window * rate) / HOPS_PER_WINDOW));
    this.#pending = new Float32Array((this.#hop * HOPS_PER_WINDOW) / 2);
    const erbsPerRow = erbNumber(rate / 2) / ROW_COUNT;
    this.#rowEdges = Array.from({ length: ROW_COUNT + 1 }, (_, row) => frequencyAtErb(row * erbsPerRow));
  }

  push(samples: Float32Array): void {
    this.#sampleCount += samples.length;
    this.#pending = joinSamples([this.#pending, samples]);
    while (this.#pending.length >= (HOPS_PER_BATCH + HOPS_PER_WINDOW) * this.#hop)
      this.#transform(HOPS_PER_BATCH);
  }

  /** Ends the stream, which is not empty. `start` is the time of its first sample in seconds. */
  png(start: number, options: PictureOptions): Uint8Array {
    this.#transform(1 + Math.round(this.#sampleCount / this.#hop) - this.#hopCount);
    return heatMapPng(
      {
        rows: Array.from({ length: ROW_COUNT }, (_, row) =>
          Float32Array.from(this.#columns, (column) => column[row]),
        ),
        x: linearAxis('Time (s)', start, start + this.#sampleCount / this.#rate, 10),
        y: frequencyAxis(0, this.#rate / 2),
        reference: 'full scale',
      },
      options,
    );
  }

  #transform(hopCount: number): void {
    const samples = new Float32Array((hopCount + HOPS_PER_WINDOW) * this.#hop);
    samples.set(this.#pending.subarray(0, samples.length));
    this.#pending = this.#pending.subarray(hopCount * this.#hop);
    const hopSeconds = this.#hop / this.#rate;
    const windows = new SubWindows({ samples, rate: this.#rate }, HOPS_PER_WINDOW * hopSeconds, hopSeconds);
    const { values, columns: binCount } = windows.spectra();
    const bins = this.#rowEdges.map((hertz) => (hertz * windows.fftSize) / this.#rate);
    for (let hop = 0; hop < hopCount; hop++) {
      // The first sub-windows reach back before `samples`.
      const first = (hop + HOPS_PER_WINDOW / 2) * binCount;
      const spectrum = values.subarray(first, first + binCount);
      this.#add(new Float32Array(ROW_COUNT).map((_, row) => strongest(spectrum, bins[row], bins[row + 1])));
    }
  }

  #add(column: Float32Array): void {
    if (this.#hopCount++ % this.#hopsPerColumn !== 0) {
      keepStronger(this.#columns[this.#columns.length - 1], column);
      return;
    }
    if (this.#columns.length === MOST_COLUMNS) {
      const old = this.#columns;
      this.#columns = Array.from({ length: old.length / 2 }, (_, index) =>
        keepStronger(old[2 * index], old[2 * index + 1]),
      );
      this.#hopsPerColumn *= 2;
    }
    this.#columns.push(column);
  }
}
