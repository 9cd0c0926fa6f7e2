import { sum } from '../../dsp/statistics.js';
import { BANDS } from './bands.js';

/** A band belongs to a sound if the sound raised it by more than this factor. */
const LEAST_RISE = 4;
/** A band within this factor of its peak is as loud as it was. */
const SLACK = 3;
/** Under a half, since an alarm of two tones has only one at a time. */
const LEAST_SHARE = 0.4;

/** The bands that a sound raised. They show that it goes on after the noise floor has risen to meet it. */
export class Signature {
  readonly #before: Float32Array;
  readonly #peaks = new Float32Array(BANDS);

  /** `before` has the band powers before the onset. */
  constructor(before: Float32Array) {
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
    let [found, total] = [0, 0];
    for (let band = 0; band < BANDS; band++) {
      const [peak, before] = [this.#peaks[band], this.#before[band] + 1e-6 * this.#peaks[band]];
      if (!(peak > LEAST_RISE * before)) continue;
      const weight = Math.log(peak / before / LEAST_RISE) ** 2;
      total += weight;
      found += weight * Math.min(1, (SLACK * Math.max(0, powers[band] - 2 * before)) / peak);
    }
    return found > LEAST_SHARE * total;
  }
}
