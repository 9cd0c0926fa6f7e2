import type { Matrix } from '../dsp/matrix.js';
import { type MelBands, triangles } from '../dsp/mel.js';
import { bandSums, type FilterBank, filterBankOf } from '../dsp/spectra.js';
import { logOnePlus, peakOf } from '../dsp/vector.js';
import { type Options, option } from '../parts/options.js';
import { denoised } from './denoise.js';
import type { SubWindows } from './sub-windows.js';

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
