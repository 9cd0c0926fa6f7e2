// The fine structure of the spectrum, which mel bands smooth away.
import { dotProducts } from '../../dsp/algebra.js';
import { fromRows, type Matrix, pickRows, rowsOf, tabulate, zeros } from '../../dsp/matrix.js';
import { bandSums } from '../../dsp/spectra.js';
import { indices, thinned } from '../../dsp/statistics.js';
import { energyOf, peakOf, squareRoots } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { melBank, SILENCE, USUAL_BANDS } from '../mel-power.js';
import type { Extractor } from '../stages.js';
import type { SubWindows } from '../sub-windows.js';

/** The spectra of sub-windows that hardly overlap: these extractors lose nothing by skipping the others. */
function distinctSpectra(windows: SubWindows): Matrix {
  const count = Math.ceil(windows.count / Math.max(1, Math.floor(windows.length / windows.hop)));
  return windows.shared('distinct spectra', () =>
    pickRows(windows.spectra(), thinned(indices(windows.count), count)),
  );
}

/** How far each band's power lies in a few bins: the log of its mean power over its squared mean magnitude. */
export const tonality = part({
  options: { bands: option.integer(12, 1, 64) },
  create:
    ({ bands: count }): Extractor =>
    (windows) => {
      const bands = { ...USUAL_BANDS, bands: count };
      const bank = melBank(windows, bands);
      const spectra = distinctSpectra(windows);
      const widths = bandSums(fromRows([new Float32Array(spectra.columns).fill(1)]), bank).values;
      const power = bandSums(spectra, bank).values.map((total, at) => total / widths[at % count]);
      const magnitudes = bandSums({ ...spectra, values: squareRoots(spectra.values) }, bank).values;
      const floor = Math.max(SILENCE, 1e-7 * peakOf(power));
      const values = power.map((mean, at) =>
        Math.log((mean + floor) / ((magnitudes[at] / widths[at % count]) ** 2 + floor)),
      );
      return { rows: spectra.rows, columns: count, values };
    },
});

/** Hz. Harmonics are looked for below the first; the spectrum is flattened over stretches of the second. */
const HIGHEST_HARMONIC = 5000;
const ENVELOPE_WIDTH = 650;
const LOWEST_PITCH = 60;
const PITCHES_AN_OCTAVE = 14;
const PITCHES = 72;
const PITCH_REGIONS = 18;

/** The compressed spectrum over its own local mean, less 1, so that only its ripple is left. */
function ripple(windows: SubWindows, bins: number, reach: number): Matrix {
  const low = fromRows(rowsOf(distinctSpectra(windows)).map((row) => row.subarray(0, bins)));
  const values = squareRoots(squareRoots(low.values));
  const floor = Math.max(1e-6, 0.01 * peakOf(values));
  const sums = new Float64Array(bins + 1);
  for (let start = 0; start < values.length; start += bins) {
    for (let bin = 0; bin < bins; bin++) sums[bin + 1] = sums[bin] + values[start + bin];
    for (let bin = 0; bin < bins; bin++) {
      const first = bin > reach ? bin - reach : 0;
      const end = bin + reach < bins ? bin + reach + 1 : bins;
      values[start + bin] = values[start + bin] / ((sums[end] - sums[first]) / (end - first) + floor) - 1;
    }
  }
  return { ...low, values };
}

/** For each pitch, a comb with a tooth at every harmonic. */
function combs(bins: number, binWidth: number): Matrix {
  const matrix = tabulate(PITCHES, bins, (index, bin) => {
    const harmonic = (bin * binWidth) / (LOWEST_PITCH * 2 ** (index / PITCHES_AN_OCTAVE));
    return harmonic > 0.5 ? Math.cos(2 * Math.PI * harmonic) / Math.sqrt(bin * binWidth + 200) : 0;
  });
  for (const comb of rowsOf(matrix)) {
    const length = Math.sqrt(energyOf(comb)) || 1;
    comb.set(comb.map((tooth) => tooth / length));
  }
  return matrix;
}

/** How strongly each of 18 ranges of pitch is present, and then the strength of the strongest pitch. */
export const pitch = part({
  options: {},
  create(): Extractor {
    let templates: Matrix | undefined;
    return (windows) => {
      const binWidth = windows.sound.rate / windows.fftSize;
      const bins = Math.min(windows.fftSize / 2, Math.ceil(HIGHEST_HARMONIC / binWidth));
      templates ??= combs(bins, binWidth);
      const { rows, values } = dotProducts(
        ripple(windows, bins, Math.ceil(ENVELOPE_WIDTH / 2 / binWidth)),
        templates,
      );
      const result = zeros(rows, PITCH_REGIONS + 1);
      for (let row = 0; row < rows; row++) {
        const strongest = row * result.columns + PITCH_REGIONS;
        for (let region = 0; region < PITCH_REGIONS; region++) {
          const at = row * PITCHES + 4 * region;
          const strength = Math.max(0, values[at], values[at + 1], values[at + 2], values[at + 3]);
          result.values[row * result.columns + region] = strength;
          if (strength > result.values[strongest]) result.values[strongest] = strength;
        }
      }
      return result;
    };
  },
});
