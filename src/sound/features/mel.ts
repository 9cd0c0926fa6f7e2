import { type Matrix, zeros } from '../numeric/matrix.js';
import { largest } from '../numeric/statistics.js';
import { type Options, option } from '../parts/options.js';
import type { SubWindows } from './sub-windows.js';

export interface MelOptions {
  bands: number;
  minFrequency: number;
  maxFrequency: number;
  range: number;
}

export const MEL_OPTIONS: Options<MelOptions> = {
  bands: option.integer(64, 4, 256),
  minFrequency: option.number(50, 0, 96_000),
  maxFrequency: option.number(16_000, 100, 96_000),
  range: option.number(70, 10, 150),
};

/** Power below this is silence, so that dividing by the peak does not make a sound of rounding errors. */
const SILENCE = 1e-16;

const toMel = (frequency: number): number => Math.log1p(frequency / 700);
const fromMel = (mel: number): number => 700 * Math.expm1(mel);

interface Band {
  firstBin: number;
  weights: Float32Array;
}

/** Triangles evenly spaced in mel, each at least one bin wide on either side so that none is empty. */
function filterBank(windows: SubWindows, { bands, minFrequency, maxFrequency }: MelOptions): Band[] {
  const { fftSize, sound } = windows;
  const [low, high] = [toMel(minFrequency), toMel(Math.min(maxFrequency, sound.rate / 2))];
  const binAt = (band: number): number =>
    (fromMel(low + ((high - low) * band) / (bands + 1)) * fftSize) / sound.rate;
  return Array.from({ length: bands }, (_, band) => {
    const centre = binAt(band + 1);
    const [below, above] = [Math.max(1, centre - binAt(band)), Math.max(1, binAt(band + 2) - centre)];
    const firstBin = Math.max(0, Math.ceil(centre - below));
    const length = Math.max(0, Math.min(fftSize / 2, Math.floor(centre + above)) - firstBin + 1);
    const weights = new Float32Array(length).map((_, i) => {
      const offset = firstBin + i - centre;
      return 1 - (offset < 0 ? -offset / below : offset / above);
    });
    return { firstBin, weights };
  });
}

function melPower(windows: SubWindows, options: MelOptions): Matrix {
  const bank = filterBank(windows, options);
  const { rows, columns, values } = windows.spectra();
  const power = zeros(rows, bank.length);
  for (let row = 0; row < rows; row++) {
    for (let band = 0; band < bank.length; band++) {
      const { firstBin, weights } = bank[band];
      const start = row * columns + firstBin;
      let total = 0;
      for (let i = 0; i < weights.length; i++) total += weights[i] * values[start + i];
      power.values[row * bank.length + band] = total;
    }
  }
  return power;
}

/** Power as dB above a floor that lies `range` dB under the peak, so that loudness does not matter. */
export function decibels(power: Matrix, range: number): Matrix {
  const scale = 10 ** (range / 10) / Math.max(SILENCE, largest(power.values));
  const values = new Float32Array(power.values.length);
  for (let i = 0; i < values.length; i++)
    values[i] = (10 / Math.LN10) * Math.log(1 + scale * power.values[i]);
  return { ...power, values };
}

export function logMel(windows: SubWindows, options: MelOptions): Matrix {
  const { bands, minFrequency, maxFrequency, range } = options;
  const key = `mel ${bands} ${minFrequency} ${maxFrequency}`;
  return windows.shared(`${key} ${range}`, () =>
    decibels(
      windows.shared(key, () => melPower(windows, options)),
      range,
    ),
  );
}
