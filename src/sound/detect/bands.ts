import FFT from 'fft.js';

export const HOP_SECONDS = 0.01;
const WINDOW_SECONDS = 0.0213;
/** Levels are averaged over this many frames. */
export const SMOOTHED_FRAMES = 4;

const BAND_COUNT = 20;
const LOWEST_HZ = 70;
const HIGHEST_HZ = 16_000;
/** White noise at this power, −115 dB of full scale, is as good as digital silence. */
const SILENCE = 10 ** -11.5;
const DECIBELS = 10 / Math.LN10;

const toMel = (hertz: number): number => Math.log1p(hertz / 700);
const toHertz = (mel: number): number => 700 * Math.expm1(mel);

/** The first bin of each band and the end of the last. Bands are the same at any rate that holds them. */
function bandEdges(rate: number, size: number): number[] {
  const step = (toMel(HIGHEST_HZ) - toMel(LOWEST_HZ)) / BAND_COUNT;
  const edges = Array.from({ length: BAND_COUNT + 1 }, (_, band) => toHertz(toMel(LOWEST_HZ) + band * step));
  return [...new Set(edges.map((hertz) => Math.ceil(Math.min(hertz / rate, 0.48) * size)))];
}

/** Measures successive frames of a stream in mel-spaced bands. */
export class BandAnalyser {
  /** In samples. */
  readonly hop: number;
  readonly window: number;
  /** How much each band's level varies in perfectly steady noise: a standard deviation in dB. */
  readonly steadySpread: number[];
  readonly #fft: FFT;
  readonly #taper: Float64Array;
  readonly #input: Float64Array;
  readonly #spectrum: Float64Array;
  readonly #edges: number[];
  /** The band powers of the last frames, as a ring. */
  readonly #powers: Float64Array;
  #frames = 0;

  constructor(rate: number) {
    this.hop = Math.round(HOP_SECONDS * rate);
    this.window = Math.round(WINDOW_SECONDS * rate);
    const size = 2 ** Math.ceil(Math.log2(this.window));
    // A Hann window, scaled so that white noise has its own power in every bin.
    const gain = Math.sqrt(8 / 3 / this.window);
    this.#taper = new Float64Array(this.window).map(
      (_, i) => gain * Math.sin((Math.PI * (i + 0.5)) / this.window) ** 2,
    );
    this.#fft = new FFT(size);
    this.#input = new Float64Array(size);
    this.#spectrum = new Float64Array(2 * size);
    this.#edges = bandEdges(rate, size);
    this.steadySpread = this.#edges.slice(1).map((end, band) => {
      const hertz = ((end - this.#edges[band]) * rate) / size;
      const independentValues = (hertz + 1 / WINDOW_SECONDS) * SMOOTHED_FRAMES * HOP_SECONDS;
      return DECIBELS / Math.sqrt(independentValues);
    });
    this.#powers = new Float64Array(SMOOTHED_FRAMES * this.steadySpread.length);
  }

  /** The level of each band in dB, over this frame of `window` samples and those just before it. */
  measure(frame: Float32Array): number[] {
    this.#transform(frame);
    const [spectrum, edges, powers] = [this.#spectrum, this.#edges, this.#powers];
    const slot = this.#frames++ % SMOOTHED_FRAMES;
    // The first frames are averaged with silence: alone, they vary enough to pass for a sound.
    const filled = Math.min(this.#frames, SMOOTHED_FRAMES);
    const levels: number[] = [];
    for (let band = 0; band < edges.length - 1; band++) {
      let power = 0;
      for (let i = 2 * edges[band]; i < 2 * edges[band + 1]; i++) power += spectrum[i] * spectrum[i];
      powers[band * SMOOTHED_FRAMES + slot] = power / (edges[band + 1] - edges[band]);
      let sum = 0;
      for (let i = 0; i < filled; i++) sum += powers[band * SMOOTHED_FRAMES + i];
      levels.push(DECIBELS * Math.log(sum / SMOOTHED_FRAMES + SILENCE));
    }
    return levels;
  }

  /** Keeps the frames so far out of the levels that follow. */
  forget(): void {
    this.#frames = 0;
  }

  #transform(frame: Float32Array): void {
    const [input, taper] = [this.#input, this.#taper];
    let sum = 0;
    for (let i = 0; i < frame.length; i++) sum += frame[i];
    // A DC offset would leak into the lowest bands and mask them.
    const mean = sum / frame.length;
    for (let i = 0; i < frame.length; i++) input[i] = (frame[i] - mean) * taper[i];
    this.#fft.realTransform(this.#spectrum, input);
  }
}
