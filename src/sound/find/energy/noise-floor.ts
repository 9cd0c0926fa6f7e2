// Levels are in dB and come once a frame, 100 times a second.
import { largest, quantile } from '../../dsp/statistics.js';

/** Between sounds, the mean follows within about a second and the spread within four. */
const MEAN_RATE = 0.01;
const SPREAD_RATE = 0.0025;
/** One frame counts for no more than this many spreads. */
const LARGEST_STEP = 3;
/** Added to every spread: real noise drifts by this much even where it looks steady. */
const DRIFT = 1;
const LARGEST_SPREAD = 6;

const BLOCK_FRAMES = 10;
const REMEMBERED_BLOCKS = 50;
/** The background is the level that this share of the remembered blocks stays below. */
const QUIET_SHARE = 0.15;
const FEW_BLOCKS = QUIET_SHARE * REMEMBERED_BLOCKS;
/** The floor jumps when that level lies this many spreads above or below it. */
const RISEN_SPREADS = 0.5;
const FALLEN_SPREADS = 2.5;
/** What is louder by more is a sound, until it has lasted for all the remembered blocks. */
const LARGEST_RISE = 12;

/** The mean and variance of each band in the last blocks of frames. */
class Blocks {
  /** A ring for each band, one after the other. */
  readonly means: Float64Array;
  readonly #variances: Float64Array;
  readonly #sums: Float64Array;
  readonly #squares: Float64Array;
  #frames = 0;
  #closed = 0;

  constructor(bands: number) {
    this.means = new Float64Array(bands * REMEMBERED_BLOCKS);
    this.#variances = new Float64Array(bands * REMEMBERED_BLOCKS);
    this.#sums = new Float64Array(bands);
    this.#squares = new Float64Array(bands);
  }

  get count(): number {
    return Math.min(this.#closed, REMEMBERED_BLOCKS);
  }

  /** Tells whether the frame completed a block. */
  add(levels: readonly number[]): boolean {
    const sums = this.#sums;
    const squares = this.#squares;
    for (let band = 0; band < levels.length; band++) {
      sums[band] += levels[band];
      squares[band] += levels[band] * levels[band];
    }
    if (++this.#frames < BLOCK_FRAMES) return false;
    const slot = this.#closed++ % REMEMBERED_BLOCKS;
    for (let band = 0; band < levels.length; band++) {
      const mean = sums[band] / BLOCK_FRAMES;
      this.means[band * REMEMBERED_BLOCKS + slot] = mean;
      this.#variances[band * REMEMBERED_BLOCKS + slot] = squares[band] / BLOCK_FRAMES - mean * mean;
      sums[band] = squares[band] = 0;
    }
    this.#frames = 0;
    return true;
  }

  quietestFirst(band: number): { mean: number; variance: number }[] {
    const blocks = [];
    for (let at = band * REMEMBERED_BLOCKS; blocks.length < this.count; at++)
      blocks.push({ mean: this.means[at], variance: this.#variances[at] });
    return blocks.sort((a, b) => a.mean - b.mean);
  }
}

/**
 * The background noise in each band. It is learned between sounds, and checked against the last five
 * seconds whether they held a sound or not, so that it cannot be left behind by a change.
 */
export class NoiseFloor {
  /** By band. With hundreds of streams, an object for each band would rarely be in the cache. */
  readonly #means: Float64Array;
  readonly #spreads: Float64Array;
  readonly #variances: Float64Array;
  readonly #steadyVariances: Float64Array;
  readonly #blocks: Blocks;

  constructor(steadySpread: readonly number[]) {
    const bands = steadySpread.length;
    this.#means = new Float64Array(bands);
    this.#spreads = new Float64Array(bands);
    this.#variances = new Float64Array(bands);
    this.#steadyVariances = Float64Array.from(steadySpread, (spread) => spread ** 2);
    this.#blocks = new Blocks(bands);
    for (let band = 0; band < bands; band++) this.#setVariance(band, 0);
  }

  /** How far the three most prominent bands stand above their floors, on average, in spreads. */
  prominence(levels: readonly number[]): number {
    let first = 0;
    let second = 0;
    let third = 0;
    for (let band = 0; band < levels.length; band++) {
      const excess = (levels[band] - this.#means[band]) / this.#spreads[band];
      if (excess <= third) continue;
      third = Math.min(second, excess);
      second = Math.max(second, Math.min(first, excess));
      first = Math.max(first, excess);
    }
    return (first + second + third) / 3;
  }

  /** Takes a frame that holds no sound. */
  learn(levels: readonly number[]): void {
    for (let band = 0; band < levels.length; band++) {
      const limit = LARGEST_STEP * this.#spreads[band];
      const deviation = Math.min(limit, levels[band] - this.#means[band]);
      // A dropout, or a step down, which the blocks will tell apart.
      if (deviation < -limit) continue;
      const variance = this.#variances[band];
      this.#means[band] += MEAN_RATE * deviation;
      this.#setVariance(band, variance + SPREAD_RATE * (deviation * deviation - variance));
    }
  }

  /** Makes the first estimate, from frames that may hold sounds too. They must fill a block. */
  begin(frames: readonly number[][]): void {
    for (const levels of frames) this.#blocks.add(levels);
    for (let band = 0; band < this.#means.length; band++) this.#estimate(band);
  }

  /** Jumps up to the level of these frames if they are mostly a steady noise, a little above it in most bands. */
  riseTo(frames: readonly number[][], threshold: number): boolean {
    const other = new NoiseFloor(Array.from(this.#steadyVariances, Math.sqrt));
    other.begin(frames);
    const rise = quantile(
      other.#means.map((mean, band) => mean - this.#means[band]),
      0.5,
    );
    const prominences = frames.map((levels) => other.prominence(levels));
    const isSteady = quantile(prominences, 0.6) < threshold / 2 && largest(prominences) > threshold;
    if (!isSteady || rise < DRIFT || rise > LARGEST_RISE) return false;
    for (const [band, mean] of other.#means.entries()) {
      this.#means[band] = mean;
      this.#setVariance(band, other.#variances[band]);
    }
    return true;
  }

  /** Takes every later frame, and tells whether the floor had to jump up. */
  follow(levels: readonly number[]): boolean {
    if (!this.#blocks.add(levels)) return false;
    let rose = false;
    for (let band = 0; band < levels.length; band++) {
      const shift = this.#shift(band);
      if (shift !== 0) this.#estimate(band);
      rose ||= shift > 0;
    }
    return rose;
  }

  /** 1 if the band has stayed above its floor for seconds, −1 if it has been well below, else 0. */
  #shift(band: number): number {
    let notAbove = 0;
    let below = 0;
    const risen = this.#means[band] + RISEN_SPREADS * this.#spreads[band];
    const fallen = this.#means[band] - FALLEN_SPREADS * this.#spreads[band];
    const { means, count } = this.#blocks;
    for (let at = band * REMEMBERED_BLOCKS, end = at + count; at < end; at++) {
      if (notAbove < FEW_BLOCKS && means[at] < risen) notAbove++;
      if (means[at] < fallen) below++;
    }
    // One more, since the block in which the noise fell is no guide to its new level.
    if (below > FEW_BLOCKS + 1) return -1;
    return count === REMEMBERED_BLOCKS && notAbove < FEW_BLOCKS ? 1 : 0;
  }

  /** Starts afresh from the quiet blocks, taking in those that are like them. */
  #estimate(band: number): void {
    const sorted = this.#blocks.quietestFirst(band);
    let level = sorted[Math.floor(QUIET_SHARE * sorted.length)].mean;
    this.#setVariance(band, 0);
    for (let round = 0; round < 3; round++) {
      const alike = sorted.filter(({ mean }) => Math.abs(mean - level) <= 2 * this.#spreads[band]);
      if (alike.length === 0) break;
      level = alike.reduce((sum, { mean }) => sum + mean, 0) / alike.length;
      const total = alike.reduce((sum, { mean, variance }) => sum + variance + (mean - level) ** 2, 0);
      this.#setVariance(band, total / alike.length);
    }
    this.#means[band] = level;
  }

  #setVariance(band: number, variance: number): void {
    const bounded = Math.max(this.#steadyVariances[band], Math.min(LARGEST_SPREAD ** 2, variance));
    this.#variances[band] = bounded;
    this.#spreads[band] = Math.sqrt(bounded + DRIFT * DRIFT);
  }
}
