import { type Matrix, rowsOf, transpose } from '../../dsp/matrix.js';
import { dot, mean } from '../../dsp/statistics.js';
import { option } from '../../parts/options.js';
import { part } from '../../parts/registry.js';
import type { Processor } from '../stages.js';

function normaliseInPlace(values: Float32Array, centre: boolean, scale: boolean): void {
  const offset = centre ? mean(values) : 0;
  for (let i = 0; i < values.length; i++) values[i] -= offset;
  const spread = scale ? Math.sqrt(dot(values, values) / values.length) : 1;
  if (spread > 1e-6) for (let i = 0; i < values.length; i++) values[i] /= spread;
}

export const normalise = part({
  options: {
    over: option.choice('time', 'features', 'all'),
    centre: option.flag(true),
    scale: option.flag(true),
  },
  create:
    ({ over, centre, scale }): Processor =>
    (gram) => {
      const copy: Matrix = over === 'time' ? transpose(gram) : { ...gram, values: gram.values.slice() };
      for (const values of over === 'all' ? [copy.values] : rowsOf(copy))
        normaliseInPlace(values, centre, scale);
      return over === 'time' ? transpose(copy) : copy;
    },
});

export const log = part({
  options: { offset: option.number(0.1, 1e-12, 1e6) },
  create:
    ({ offset }): Processor =>
    (gram) => ({ ...gram, values: gram.values.map((value) => Math.log(offset + Math.abs(value))) }),
});
