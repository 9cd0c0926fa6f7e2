import { FrameSpectrum } from '../../dsp/frame-spectrum.js';
import { fromMel, toMel } from '../../dsp/mel.js';

const HOP_SECONDS = 0.01;
const WINDOW_SECONDS = 0.0213;
/** Levels are averaged over this many frames. */
export const SMOOTHED_FRAMES = 4;

const BAND_COUNT = 32;
const LOWEST_HZ = 70;
const HIGHEST_HZ = 16_000;
/** White noise at this power, −115 dB of full scale, is as good as digital silence. */
const SILENCE = 10 ** -11.5;
const DECIBELS = 10 / Math.LN10;

/** The first bin of each band and the end of the last. Bands are the same at any rate that holds them. */
function bandEdges(rate: number, size: number): number[] {
  const step = (toMel(HIGHEST_HZ) - toMel(LOWEST_HZ)) / BAND_COUNT;
  const edges = Array.from({ length: BAND_COUNT + 1 }, (_, band) => fromMel(toMel(LOWEST_HZ) + band * step));
  return [...new Set(edges.map((hertz) => Math.ceil(Math.min(hertz / rate, 0.48) * size)))];
}

/** Measures successive frames of a stream in mel-spaced bands. */
export class BandAnalyser {
  /** In samples. */
  readonly hop: number;
  readonly window: number;
  /** How much each band's level varies in perfectly steady noise: a standard deviation in dB. */
  readonly steadySpread: number[];
  readonly #spectrum: FrameSpectrum;
  readonly #edges: number[];
  /** The band powers of the last frames, as a ring. */
  readonly #powers: Float64Array;
  #frames = 0;

  constructor(rate: number) {
    this.hop = Math.round(HOP_SECONDS * rate);
    this.window = Math.round(WINDOW_SECONDS * rate);
    this.#spectrum = FrameSpectrum.of(this.window);
    const { size } = this.#spectrum;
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
    this.#spectrum.transform(frame);
    const edges = this.#edges;
    const powers = this.#powers;
    const slot = this.#frames++ % SMOOTHED_FRAMES;
    // The first frames are averaged with silence: alone, they vary enough to pass for a sound.
    const filled = Math.min(this.#frames, SMOOTHED_FRAMES);
    // A copy has the right size at once, where an empty array would grow twice.
    const levels = this.steadySpread.slice();
    for (let band = 0; band < edges.length - 1; band++) {
      powers[band * SMOOTHED_FRAMES + slot] = this.#spectrum.meanPower(edges[band], edges[band + 1]);
      let sum = 0;
      for (let i = 0; i < filled; i++) sum += powers[band * SMOOTHED_FRAMES + i];
      levels[band] = DECIBELS * Math.log(sum / SMOOTHED_FRAMES + SILENCE);
    }
    return levels;
  }

  /** Keeps the frames so far out of the levels that follow. */
  forget(): void {
    this.#frames = 0;
  }
}
