import { sum } from '../../dsp/statistics.js';
import { BANDS } from './bands.js';
import type { RoomParameters } from './parameters.js';

/** The bands that a sound raised. They show that it goes on after the noise floor has risen to meet it. */
export class RaisedBands {
  readonly #parameters: RoomParameters;
  readonly #before: Float32Array;
  readonly #peaks = new Float32Array(BANDS);

  /** `before` has the band powers before the onset. */
  constructor(before: Float32Array, parameters: RoomParameters) {
    this.#parameters = parameters;
    this.#before = before;
  }

  /** The power before the onset. */
  get background(): number {
    return sum(this.#before);
  }

  add(powers: Float32Array): void {
    for (let band = 0; band < BANDS; band++) this.#peaks[band] = Math.max(this.#peaks[band], powers[band]);
  }

  isIn(powers: Float32Array): boolean {
    const { raisedBy, raisedSlack, raisedShare } = this.#parameters;
    let [found, total] = [0, 0];
    for (let band = 0; band < BANDS; band++) {
      const [peak, before] = [this.#peaks[band], this.#before[band] + 1e-6 * this.#peaks[band]];
      if (!(peak > raisedBy * before)) continue;
      const weight = Math.log(peak / before / raisedBy) ** 2;
      total += weight;
      found += weight * Math.min(1, (raisedSlack * Math.max(0, powers[band] - 2 * before)) / peak);
    }
    return found > raisedShare * total;
  }
}
