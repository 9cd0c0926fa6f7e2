import { amplified, peakOf } from '../dsp/vector.js';
import { melPower, SILENCE, USUAL_BANDS } from './mel-power.js';
import { merged } from './merge.js';
import type { SubWindows } from './sub-windows.js';

/** What is left of the background after denoising lies below this share of the peak. */
const RESIDUE = 5e-4;

/** The power of each sub-window as a share of the loudest one's. */
export function relativePowers(windows: SubWindows, denoise = false): Float32Array {
  return windows.shared(`relative powers ${denoise}`, () => {
    // Short sub-windows are many, and have too few bins for all the usual bands.
    const bands = { ...USUAL_BANDS, bands: Math.min(USUAL_BANDS.bands, Math.ceil(windows.fftSize / 16)) };
    const { values } = merged(melPower(windows, bands, denoise), 1);
    return amplified(values, 1 / Math.max(SILENCE, peakOf(values)));
  });
}

/** Relative power raised to `exponent`; never quite 0, so that even silence has a mean. */
export function loudness(windows: SubWindows, exponent: number, denoise = false): Float32Array {
  return windows.shared(`loudness ${exponent} ${denoise}`, () => {
    const floor = denoise ? RESIDUE ** exponent : 0;
    return relativePowers(windows, denoise).map((power) => Math.max(1e-9, power ** exponent - floor));
  });
}

/** The entry of `bySubWindow` for each of `rows` rows that span the same time. */
export function byRow(bySubWindow: Float32Array, rows: number): Float32Array {
  return new Float32Array(rows).map(
    (_, row) => bySubWindow[Math.floor(((row + 0.5) * bySubWindow.length) / rows)],
  );
}
