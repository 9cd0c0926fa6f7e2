// Which rows and columns of a gram count.
import { pickRows } from '../../dsp/matrix.js';
import { indices, sum } from '../../dsp/statistics.js';
import { amplified } from '../../dsp/vector.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import { byRow, loudness, relativePowers } from '../loudness.js';
import { merged } from '../merge.js';
import type { Processor } from '../stages.js';

/** Drops the moments that lie more than `range` dB under the loudest. */
export const gate = part({
  options: { range: option.number(50, 1, 200) },
  create:
    ({ range }): Processor =>
    (gram, windows) => {
      const powers = byRow(relativePowers(windows), gram.rows);
      const least = 10 ** (-range / 10);
      const loud = indices(gram.rows).filter((row) => powers[row] >= least);
      return loud.length > 0 && loud.length < gram.rows ? pickRows(gram, loud) : gram;
    },
});

/** Makes loud moments count for more in `pool` and `correlate`, so that silence or noise around a sound matters little. */
export const weigh = part({
  options: { exponent: option.number(0.3, 0.01, 2), denoise: option.flag(false) },
  create:
    ({ exponent, denoise }): Processor =>
    (gram, windows) => {
      const weights = byRow(loudness(windows, exponent, denoise), gram.rows);
      return { ...gram, weights: amplified(weights, 1 / sum(weights)) };
    },
});

export const merge = part({
  options: { columns: option.integer(8, 1, 4096) },
  create:
    ({ columns }): Processor =>
    (gram) => ({ ...gram, ...merged(gram, columns) }),
});
