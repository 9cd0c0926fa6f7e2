import { type Matrix, pickRows, rowsOf, transpose } from '../dsp/matrix.js';
import { smoothed } from '../dsp/series.js';
import { indices, quantileOfSorted, thinned } from '../dsp/statistics.js';
import { peakOf } from '../dsp/vector.js';
import { merged } from './merge.js';

/** The background of a band is what it stays above for nine tenths of the time. */
const BACKGROUND_QUANTILE = 0.1;
/** Noise swings well above its tenth percentile, so a multiple of it is taken away. */
const OVER_SUBTRACTION = 2.5;
/** Digital silence, as in a padded file, says nothing about the background. */
const SILENCE = 1e-9;
const MOST_SAMPLED_ROWS = 100;

/** Band powers less their steady background, which is estimated from the sound itself. */
export function denoised(power: Matrix): Matrix {
  const { rows, columns } = power;
  const energies = merged(power, 1).values;
  const least = SILENCE * peakOf(energies);
  const live = thinned(
    indices(rows).filter((row) => energies[row] >= least),
    MOST_SAMPLED_ROWS,
  );
  const bands = rowsOf(transpose(pickRows(smoothed(power, 2), live)));
  const background = Float32Array.from(
    bands,
    (band) => OVER_SUBTRACTION * Math.max(0, quantileOfSorted(band.sort(), BACKGROUND_QUANTILE)),
  );
  const result = smoothed(power, 1);
  const { values } = result;
  for (let row = 0, at = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++, at++) {
      const rest = values[at] - background[i];
      values[at] = (rest + Math.abs(rest)) / 2;
    }
  }
  return result;
}
