// Spectro-temporal modulation: how strongly the log-mel image ripples at each rate (in time) and scale (in frequency).
import { WasmInstance } from '../../../files/wasm.js';
import { dotProducts } from '../../numeric/algebra.js';
import { fromRows, join, type Matrix, zeros } from '../../numeric/matrix.js';
import { indices, sum } from '../../numeric/statistics.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { logMel, MEL_OPTIONS } from '../mel.js';
import type { Extractor } from '../stages.js';

interface Kernels {
  filter(
    input: number,
    rows: number,
    width: number,
    taps: number,
    reach: number,
    step: number,
    output: number,
  ): void;
}

/** Bandwidth as a fraction of the centre, and its least values in Hz and in cycles a band. */
const BANDWIDTH = 0.4;
const NARROWEST_RATE = 1.2;
const NARROWEST_SCALE = 0.025;
/** Each region of the spectrum is sampled at this many places. */
const PLACES = 4;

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

/** All real parts, then all imaginary parts, each by scale and place. */
function spectralFilters(bands: number, scales: number[], places: number): Matrix {
  const filters = scales.flatMap((scale) =>
    indices(places).map((place) =>
      gabor(bands, ((place + 0.5) * bands) / places - 0.5, scale, widthFor(scale, NARROWEST_SCALE)),
    ),
  );
  return fromRows([...filters.map(([real]) => real), ...filters.map(([, imaginary]) => imaginary)], bands);
}

let scratch: { wasm: WasmInstance<Kernels>; size: number; address: number } | undefined;

function scratchOf(size: number): NonNullable<typeof scratch> {
  if (scratch && scratch.size >= size) return scratch;
  const wasm = new WasmInstance<Kernels>('gabor');
  scratch = { wasm, size: 2 * size, address: wasm.allocate(2 * size) };
  return scratch;
}

/** Magnitudes by time, direction, scale and place. Slow filters are evaluated at fewer times. `rate` is in cycles a row. */
function temporalFilter(ripples: Matrix, rate: number, width: number): Matrix {
  const reach = Math.ceil(3 * width);
  const [cosines, sines] = gabor(2 * reach + 1, reach, rate, width);
  const taps = cosines.flatMap((cosine, i) => [cosine, sines[i]]);
  const step = Math.max(2, Math.round(width));
  const rows = Math.ceil((ripples.rows - (Math.min(step, ripples.rows) >> 1)) / step);
  const { length } = ripples.values;
  const { wasm, address } = scratchOf(2 * length + taps.length);
  wasm.floats(address, length).set(ripples.values);
  wasm.floats(address + 8 * length, taps.length).set(taps);
  wasm.kernels.filter(
    address,
    ripples.rows,
    ripples.columns / 2,
    address + 8 * length,
    reach,
    step,
    address + 4 * length,
  );
  return {
    rows,
    columns: ripples.columns,
    values: wasm.floats(address + 4 * length, rows * ripples.columns),
  };
}

/** Averages the places of each region in `kept`. */
function regionMeans({ rows, columns, values }: Matrix, kept: number[]): Matrix {
  const result = zeros(rows, kept.length);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < kept.length; i++) {
      const at = row * columns + kept[i] * PLACES;
      result.values[row * kept.length + i] =
        (values[at] + values[at + 1] + values[at + 2] + values[at + 3]) / PLACES;
    }
  }
  return result;
}

export const modulation = part({
  options: {
    rates: option.numbers([0, 2, 4, 8, 16, 32], 0, 500, 1),
    scales: option.numbers([0, 0.04, 0.08, 0.16, 0.32], 0, 0.5, 1),
    regions: option.integer(8, 1, 32),
    ...MEL_OPTIONS,
  },
  create({ rates, scales, regions, ...mel }): Extractor {
    const filters = spectralFilters(mel.bands, scales, regions * PLACES);
    const all = indices(2 * scales.length * regions);
    // Only a ripple in both time and frequency has a direction, upward or downward.
    const distinct = (rate: number): number[] =>
      all.filter(
        (at) => at < all.length / 2 || (rate > 0 && scales[Math.floor(at / regions) - scales.length] > 0),
      );
    return (windows) => {
      const ripples = dotProducts(logMel(windows, mel), filters);
      return join(
        rates.map((rate) => {
          const width = widthFor(rate, NARROWEST_RATE) * windows.rate;
          return regionMeans(temporalFilter(ripples, rate / windows.rate, width), distinct(rate));
        }),
      );
    };
  },
});
