import { dotProducts } from '../../dsp/algebra.js';
import { hann, powerSpectrum } from '../../dsp/fourier.js';
import { fromRows, tabulate } from '../../dsp/matrix.js';
import { indices } from '../../dsp/statistics.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { decibels, logMel, MEL_OPTIONS } from '../mel-power.js';
import type { Extractor } from '../stages.js';

export const fft = part({
  options: { range: MEL_OPTIONS.range },
  create:
    ({ range }): Extractor =>
    (windows) => {
      const taper = Float32Array.from(hann(windows.length));
      const tapered = (row: number): Float32Array =>
        windows.samples(row).map((sample, i) => sample * taper[i]);
      return decibels(
        fromRows(indices(windows.count).map((row) => powerSpectrum(tapered(row), windows.fftSize))),
        range,
      );
    },
});

export const melBands = part({
  options: MEL_OPTIONS,
  create:
    (options): Extractor =>
    (windows) =>
      logMel(windows, options),
});

export const mfcc = part({
  options: { coefficients: option.integer(20, 1, 256), ...MEL_OPTIONS },
  create({ coefficients, ...mel }): Extractor {
    const { bands } = mel;
    const cosines = tabulate(
      Math.min(coefficients, bands),
      bands,
      (k, band) => Math.sqrt((k === 0 ? 1 : 2) / bands) * Math.cos((Math.PI * k * (band + 0.5)) / bands),
    );
    return (windows) => dotProducts(logMel(windows, mel), cosines);
  },
});
