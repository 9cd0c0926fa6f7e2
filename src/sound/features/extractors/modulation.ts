// Spectro-temporal modulation: how strongly the log-mel image ripples at each rate (in time) and scale (in frequency).
import { dotProducts } from '../../dsp/algebra.js';
import { fromRows, join, type Matrix } from '../../dsp/matrix.js';
import { Scratch } from '../../dsp/scratch.js';
import { indices, sum } from '../../dsp/statistics.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { logMel, MEL_OPTIONS } from '../mel-power.js';
import type { Extractor } from '../stages.js';

/** Bandwidth as a fraction of the centre, and its least values in Hz and in cycles a band. */
const BANDWIDTH = 0.4;
const NARROWEST_RATE = 1.2;
const NARROWEST_SCALE = 0.025;
/** A complex Gabor filter over `length` points. Unless its frequency is 0, it ignores a constant. */
function gabor(length: number, centre: number, frequency: number, width: number): number[][] {
  const offsets = indices(length).map((index) => index - centre);
  const bell = offsets.map((offset) => Math.exp(-0.5 * (offset / width) ** 2));
  const total = sum(bell);
  return [Math.cos, Math.sin].map((wave) => {
    const taps = offsets.map((offset, i) => (bell[i] / total) * wave(2 * Math.PI * frequency * offset));
    const constant = frequency > 0 ? sum(taps) : 0;
    // Denormal numbers are slow, so the bell's far tails are cut.
    return taps.map((tap, i) => (bell[i] < 1e-6 ? 0 : tap - (constant * bell[i]) / total));
  });
}

const widthFor = (frequency: number, narrowest: number): number =>
  1 / (2 * Math.PI * Math.max(narrowest, BANDWIDTH * frequency));

/** By real or imaginary part, place, scale and region. Each region of the spectrum is sampled at two places. */
function spectralFilters(bands: number, scales: number[], regions: number): Matrix {
  const filters = [0.25, 0.75].flatMap((place) =>
    scales.flatMap((scale) =>
      indices(regions).map((region) =>
        gabor(bands, ((region + place) * bands) / regions - 0.5, scale, widthFor(scale, NARROWEST_SCALE)),
      ),
    ),
  );
  return fromRows([...filters.map(([real]) => real), ...filters.map(([, imaginary]) => imaginary)], bands);
}

const scratch = new Scratch('gabor');

/**
 * `rate` is in cycles a row, and `width` in rows. Gives magnitudes by scale and region, then the last `mirrored`
 * of them for the other direction. Slow filters are evaluated at fewer times.
 */
function temporalFilter(rate: number, width: number, mirrored: number): (ripples: Matrix) => Matrix {
  const reach = Math.ceil(3 * width);
  const [cosines, sines] = gabor(2 * reach + 1, reach, rate, width);
  const taps = Float32Array.from(cosines.flatMap((cosine, i) => [cosine, sines[i]]));
  const step = Math.max(2, Math.round(width));
  return (ripples) => {
    const rows = Math.ceil((ripples.rows - (Math.min(step, ripples.rows) >> 1)) / step);
    const columns = ripples.columns / 4 + mirrored;
    const { wasm, addresses } = scratch.layOut(ripples.values, taps, rows * columns);
    const [input, weights, output] = addresses;
    const values = wasm.floats(output, rows * columns).fill(0);
    wasm.kernels.filter(input, ripples.rows, ripples.columns, 4 * mirrored, weights, reach, step, output);
    return { rows, columns, values: values.slice() };
  };
}

export const modulation = part({
  options: {
    rates: option.numbers([0, 2, 4, 8, 16, 32], 0, 500, 1),
    scales: option.numbers([0, 0.04, 0.08, 0.16, 0.32], 0, 0.5, 1),
    regions: option.choice(8, 4, 12, 16, 32),
    ...MEL_OPTIONS,
  },
  create({ rates, scales, regions, ...mel }): Extractor {
    const spectral = spectralFilters(
      mel.bands,
      scales.toSorted((a, b) => a - b),
      regions,
    );
    // Only a ripple in both time and frequency has a direction, upward or downward.
    const directed = regions * scales.filter((scale) => scale > 0).length;
    const key = `modulation ${JSON.stringify([scales, regions, mel])}`;
    const temporal: ((ripples: Matrix) => Matrix)[] = [];
    return (windows) => {
      const ripples = windows.shared(key, () => dotProducts(logMel(windows, mel), spectral));
      return join(
        rates.map((rate, i) => {
          // An extractor serves one gram, so the rate of its sub-windows never changes.
          temporal[i] ??= temporalFilter(
            rate / windows.rate,
            widthFor(rate, NARROWEST_RATE) * windows.rate,
            rate > 0 ? directed : 0,
          );
          return windows.shared(`${key} ${rate}`, () => temporal[i](ripples));
        }),
      );
    };
  },
});
