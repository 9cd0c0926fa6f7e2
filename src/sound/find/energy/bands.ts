import { memoized } from '../../../memoized.js';
import { fromMel, toMel } from '../../dsp/mel.js';
import { bandMeter, filterBankOf } from '../../dsp/spectra.js';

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
const MOST_RATES = 16;

/** The first bin of each band and the end of the last. Bands are the same at any rate that holds them. */
function bandEdges(rate: number, size: number): number[] {
  const step = (toMel(HIGHEST_HZ) - toMel(LOWEST_HZ)) / BAND_COUNT;
  const edges = Array.from({ length: BAND_COUNT + 1 }, (_, band) => fromMel(toMel(LOWEST_HZ) + band * step));
  return [...new Set(edges.map((hertz) => Math.ceil(Math.min(hertz / rate, 0.48) * size)))];
}

const windowAt = (rate: number): number => Math.round(WINDOW_SECONDS * rate);

/** The mean power of each band's bins, under a Hann window that leaves white noise its power. Streams of a rate share one. */
const meterAt = memoized((key) => {
  const rate = Number(key);
  const length = windowAt(rate);
  const taper = new Float32Array(2 ** Math.ceil(Math.log2(length))).map((_, i) =>
    i < length ? Math.sqrt(8 / 3 / length) * Math.sin((Math.PI * (i + 0.5)) / length) ** 2 : 0,
  );
  const edges = bandEdges(rate, taper.length);
  const widths = edges.slice(1).map((end, band) => end - edges[band]);
  const bands = widths.map((bins, band) => ({
    firstBin: edges[band],
    weights: new Float32Array(bins).fill(1 / bins),
  }));
  return {
    hertz: widths.map((bins) => (bins * rate) / taper.length),
    powersOf: bandMeter(length, taper, filterBankOf(bands)),
  };
}, MOST_RATES);

/** Measures successive frames of a stream in mel-spaced bands. */
export class BandAnalyser {
  /** In samples. */
  readonly hop: number;
  readonly window: number;
  /** How much each band's level varies in perfectly steady noise: a standard deviation in dB. */
  readonly steadySpread: number[];
  readonly #powersOf: (frame: Float32Array) => Float32Array;
  /** The band powers of the last frames, as a ring. */
  readonly #powers: Float64Array;
  #frames = 0;

  constructor(rate: number) {
    this.hop = Math.round(HOP_SECONDS * rate);
    this.window = windowAt(rate);
    const meter = meterAt(String(rate));
    this.#powersOf = meter.powersOf;
    this.steadySpread = meter.hertz.map((hertz) => {
      const independentValues = (hertz + 1 / WINDOW_SECONDS) * SMOOTHED_FRAMES * HOP_SECONDS;
      return DECIBELS / Math.sqrt(independentValues);
    });
    this.#powers = new Float64Array(SMOOTHED_FRAMES * this.steadySpread.length);
  }

  /** The level of each band in dB, over this frame of `window` samples and those just before it. */
  measure(frame: Float32Array): number[] {
    const latest = this.#powersOf(frame);
    const powers = this.#powers;
    const slot = this.#frames++ % SMOOTHED_FRAMES;
    // The first frames are averaged with silence: alone, they vary enough to pass for a sound.
    const filled = Math.min(this.#frames, SMOOTHED_FRAMES);
    // A copy has the right size at once, where an empty array would grow twice.
    const levels = this.steadySpread.slice();
    for (let band = 0; band < levels.length; band++) {
      powers[band * SMOOTHED_FRAMES + slot] = latest[band];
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
