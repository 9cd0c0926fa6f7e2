// How a sound unfolds in time. All but `level` give one row for the whole sound.
import { powerSpectrum } from '../../dsp/fourier.js';
import { fromRows, type Matrix, rowsOf, transpose } from '../../dsp/matrix.js';
import { autocorrelation, cubedChanges, smoothed } from '../../dsp/series.js';
import { indices, largest, mean, quantileOfSorted, sum } from '../../dsp/statistics.js';
import { amplified, peakOf, squareRoots } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { loudness, relativePowers } from '../loudness.js';
import { logMel, melPower, SILENCE, USUAL_BANDS } from '../mel-power.js';
import { merged } from '../merge.js';
import { slopes } from '../processors/delta.js';
import type { Extractor } from '../stages.js';
import type { SubWindows } from '../sub-windows.js';

const levelsOf = (windows: SubWindows): Matrix =>
  logMel(windows, { ...USUAL_BANDS, range: 70, denoise: false });

/** Each column as a series of its own, with mean 0. */
function centredSeries(gram: Matrix): Float32Array[] {
  return rowsOf(transpose(gram)).map((series) => {
    const centre = mean(series);
    return series.map((value) => value - centre);
  });
}

/** The only extractor that depends on gain: dB relative to full scale, in some bands. */
export const level = part({
  options: { bands: option.integer(1, 1, 256) },
  create:
    ({ bands }): Extractor =>
    (windows) => {
      const power = melPower(windows, { ...USUAL_BANDS, bands });
      return { ...power, values: power.values.map((value) => 10 * Math.log10(value + 1e-12)) };
    },
});

/** Hz: the edges of ten ranges of modulation, from 0.3 to 50. */
const RATE_EDGES = indices(11).map((index) => 0.276 * 2 ** (0.75 * index));

function modulationSpectra(windows: SubWindows): number[] {
  const power = melPower(windows, USUAL_BANDS);
  const compressed = squareRoots(
    squareRoots(amplified(power.values, 1 / Math.max(SILENCE, peakOf(power.values)))),
  );
  const size = 2 ** Math.ceil(Math.log2(Math.max(power.rows, 10 * windows.rate)));
  const edges = RATE_EDGES.map((rate) => Math.min(size / 2, Math.round((rate * size) / windows.rate)));
  return centredSeries(merged({ ...power, values: compressed }, 4)).flatMap((series) => {
    const spectrum = powerSpectrum(series, size);
    return edges
      .slice(1)
      .map((end, i) =>
        Math.log(1e-5 + mean(spectrum.subarray(edges[i], Math.max(end, edges[i] + 1))) / power.rows),
      );
  });
}

/** The envelope's spectrum in four bands, how long the sound lasts by several measures, and the spread of its level. */
export const envelope = part({
  options: {},
  create: (): Extractor => (windows) => {
    const levels = relativePowers(windows)
      .map((power) => 10 * Math.log10(power + 1e-12))
      .sort();
    const above = (least: number): Float32Array =>
      levels.filter((value) => value >= Math.min(least, levels[levels.length - 1]));
    const lengths = [
      sum(loudness(windows, 0.3, true)),
      sum(loudness(windows, 0.3)),
      ...[-50, -20, -10].map((least) => above(least).length),
    ];
    const audible = above(-50);
    const spread = [0.1, 0.3, 0.5, 0.7, 0.9].map((fraction) => quantileOfSorted(audible, fraction) / 10);
    return fromRows([
      [
        ...modulationSpectra(windows),
        ...lengths.map((rows) => Math.log((rows + 1) / windows.rate)),
        ...spread,
      ],
    ]);
  },
});

/** Seconds: the edges of seven ranges of period. */
const PERIOD_EDGES = [0.04, 0.07, 0.12, 0.2, 0.34, 0.58, 1, 1.7];

/** Whether onsets repeat: for each of four bands, the best autocorrelation in each range of period. */
export const periodicity = part({
  options: {},
  create: (): Extractor => (windows) => {
    const edges = PERIOD_EDGES.map((period) => Math.round(period * windows.rate));
    const matches = centredSeries(slopes(merged(levelsOf(windows), 4), 2)).flatMap((series) => {
      const byLag = autocorrelation(series, edges[edges.length - 1] + 1);
      return edges
        .slice(1)
        .map((end, i) => largest(byLag.subarray(edges[i], Math.max(edges[i] + 1, end))) / (byLag[0] + 1e-3));
    });
    return fromRows([matches]);
  },
});

/** Seconds over which rises and falls are measured. */
const ATTACK_SPANS = [0.01, 0.03, 0.09, 0.27];
const ATTACK_REGIONS = 8;
const BANDS_A_REGION = 2;

/** For each region, from -1 if the level only falls steeply to 1 if it only rises steeply. */
function skew(levels: Matrix, span: number): number[] {
  const [signed, total] = cubedChanges(smoothed(levels, span >> 1), span);
  return indices(ATTACK_REGIONS).map((region) => {
    const meanOf = (sums: Float32Array): number =>
      mean(sums.subarray(region * BANDS_A_REGION, (region + 1) * BANDS_A_REGION));
    return meanOf(signed) / (meanOf(total) + levels.rows + span);
  });
}

/** Whether the sound starts more sharply than it ends, at four scales of time. */
export const attack = part({
  options: {},
  create: (): Extractor => (windows) => {
    const levels = merged(levelsOf(windows), ATTACK_REGIONS * BANDS_A_REGION);
    return fromRows([
      ATTACK_SPANS.flatMap((span) => skew(levels, Math.max(1, Math.round(span * windows.rate)))),
    ]);
  },
});
