import { InputError } from '../../errors.js';
import { denoised } from '../features/denoise.js';
import type { SubWindows } from '../features/sub-windows.js';
import { type Options, option } from '../parts/options.js';
import type { Matrix } from './matrix.js';
import { type Band, bandSums, type FilterBank, filterBankOf } from './spectra.js';
import { indices } from './statistics.js';
import { logOnePlus, peakOf } from './vector.js';

export interface MelBands {
  bands: number;
  minFrequency: number;
  maxFrequency: number;
}

export interface MelOptions extends MelBands {
  range: number;
  denoise: boolean;
}

export const USUAL_BANDS: MelBands = { bands: 64, minFrequency: 50, maxFrequency: 16_000 };

export const MEL_OPTIONS: Options<MelOptions> = {
  bands: option.integer(USUAL_BANDS.bands, 1, 256),
  minFrequency: option.number(USUAL_BANDS.minFrequency, 0, 96_000),
  maxFrequency: option.number(USUAL_BANDS.maxFrequency, 100, 96_000),
  range: option.number(70, 10, 150),
  denoise: option.flag(false),
};

/** Power below this is silence, so that dividing by the peak does not make a sound of rounding errors. */
export const SILENCE = 1e-16;

const toMel = (frequency: number): number => Math.log1p(frequency / 700);
const fromMel = (mel: number): number => 700 * Math.expm1(mel);

/** Triangles evenly spaced in mel, each at least one bin wide on either side so that none is empty. */
export function triangles(
  fftSize: number,
  rate: number,
  { bands, minFrequency, maxFrequency }: MelBands,
): Band[] {
  const top = Math.min(maxFrequency, rate / 2);
  if (minFrequency >= top) {
    throw new InputError(
      `minFrequency (${minFrequency}) must be below maxFrequency and half the rate (${top}). Lower it.`,
    );
  }
  const [low, high] = [toMel(minFrequency), toMel(top)];
  const binAt = (band: number): number =>
    (fromMel(low + ((high - low) * band) / (bands + 1)) * fftSize) / rate;
  return indices(bands).map((band) => {
    const centre = binAt(band + 1);
    const [below, above] = [Math.max(1, centre - binAt(band)), Math.max(1, binAt(band + 2) - centre)];
    const firstBin = Math.max(0, Math.ceil(centre - below));
    const length = Math.min(fftSize / 2, Math.floor(centre + above)) - firstBin + 1;
    const weights = new Float32Array(length).map((_, i) => {
      const offset = firstBin + i - centre;
      return Math.max(0, 1 - (offset < 0 ? -offset / below : offset / above));
    });
    return { firstBin, weights };
  });
}

const banks = new Map<string, FilterBank>();

const keyOf = ({ bands, minFrequency, maxFrequency }: MelBands): string =>
  `mel ${bands} ${minFrequency} ${maxFrequency}`;

export function melBank(windows: SubWindows, bands: MelBands): FilterBank {
  const key = `${keyOf(bands)} ${windows.fftSize} ${windows.sound.rate}`;
  const bank = banks.get(key) ?? filterBankOf(triangles(windows.fftSize, windows.sound.rate, bands));
  banks.set(key, bank);
  return bank;
}

export function melPower(windows: SubWindows, bands: MelBands, denoise = false): Matrix {
  const power = windows.shared(keyOf(bands), () => bandSums(windows.spectra(), melBank(windows, bands)));
  return denoise ? windows.shared(`${keyOf(bands)} denoised`, () => denoised(power)) : power;
}

/** Power as dB above a floor that lies `range` dB under the peak, so that loudness does not matter. */
export function decibels(power: Matrix, range: number): Matrix {
  const scale = 10 ** (range / 10) / Math.max(SILENCE, peakOf(power.values));
  return { ...power, values: logOnePlus(power.values, scale, 10 / Math.LN10) };
}

export function logMel(windows: SubWindows, { range, denoise, ...bands }: MelOptions): Matrix {
  return windows.shared(`${keyOf(bands)} ${range} ${denoise}`, () =>
    decibels(melPower(windows, bands, denoise), range),
  );
}
