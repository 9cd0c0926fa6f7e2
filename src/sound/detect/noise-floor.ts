// Levels are in dB and come once a frame, 100 times a second.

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
/** The floor jumps when that level lies this many spreads above or below it. */
const RISEN_SPREADS = 0.5;
const FALLEN_SPREADS = 2.5;

/** The level and spread of the background in one band. */
class BandFloor {
  mean = 0;
  spread = 0;
  #variance = 0;
  readonly #steadyVariance: number;
  /** The last blocks, as rings. */
  readonly #blockMeans: number[] = [];
  readonly #blockVariances: number[] = [];
  #blockCount = 0;
  #sum = 0;
  #squares = 0;

  constructor(steadySpread: number) {
    this.#steadyVariance = steadySpread ** 2;
    this.#setVariance(0);
  }

  learn(level: number): void {
    const limit = LARGEST_STEP * this.spread;
    const deviation = Math.min(limit, level - this.mean);
    // A dropout, or a step down, which the blocks will tell apart.
    if (deviation < -limit) return;
    this.mean += MEAN_RATE * deviation;
    this.#setVariance(this.#variance + SPREAD_RATE * (deviation * deviation - this.#variance));
  }

  add(level: number): void {
    this.#sum += level;
    this.#squares += level * level;
  }

  closeBlock(): void {
    const mean = this.#sum / BLOCK_FRAMES;
    const slot = this.#blockCount++ % REMEMBERED_BLOCKS;
    this.#blockMeans[slot] = mean;
    this.#blockVariances[slot] = this.#squares / BLOCK_FRAMES - mean * mean;
    this.#sum = this.#squares = 0;
  }

  /** 1 if the band has stayed above its floor for seconds, −1 if it has been well below, else 0. */
  shift(): number {
    let notAbove = 0;
    let below = 0;
    const risen = this.mean + RISEN_SPREADS * this.spread;
    const fallen = this.mean - FALLEN_SPREADS * this.spread;
    const means = this.#blockMeans;
    for (let block = 0; block < means.length; block++) {
      notAbove += Number(means[block] < risen);
      below += Number(means[block] < fallen);
    }
    // One more, since the block in which the noise fell is no guide to its new level.
    if (below > QUIET_SHARE * REMEMBERED_BLOCKS + 1) return -1;
    return means.length === REMEMBERED_BLOCKS && notAbove < QUIET_SHARE * REMEMBERED_BLOCKS ? 1 : 0;
  }

  /** Starts afresh from the quiet blocks, taking in those that are like them. */
  estimate(): void {
    const sorted = this.#blockMeans
      .map((mean, slot) => ({ mean, variance: this.#blockVariances[slot] }))
      .sort((a, b) => a.mean - b.mean);
    this.mean = sorted[Math.floor(QUIET_SHARE * sorted.length)].mean;
    this.#setVariance(0);
    for (let round = 0; round < 3; round++) {
      const alike = sorted.filter(({ mean }) => Math.abs(mean - this.mean) <= 2 * this.spread);
      if (alike.length === 0) return;
      this.mean = alike.reduce((sum, { mean }) => sum + mean, 0) / alike.length;
      const total = alike.reduce((sum, { mean, variance }) => sum + variance + (mean - this.mean) ** 2, 0);
      this.#setVariance(total / alike.length);
    }
  }

  #setVariance(variance: number): void {
    this.#variance = Math.max(this.#steadyVariance, Math.min(LARGEST_SPREAD ** 2, variance));
    this.spread = Math.sqrt(this.#variance + DRIFT * DRIFT);
  }
}

/**
 * The background noise in each band. It is learned between sounds, and checked against the last five
 * seconds whether they held a sound or not, so that it cannot be left behind by a change.
 */
export class NoiseFloor {
  readonly #bands: BandFloor[];
  #blockFrames = 0;

  constructor(steadySpread: readonly number[]) {
    this.#bands = steadySpread.map((spread) => new BandFloor(spread));
  }

  /** How far the three most prominent bands stand above their floors, on average, in spreads. */
  prominence(levels: readonly number[]): number {
    let [first, second, third] = [0, 0, 0];
    for (let band = 0; band < levels.length; band++) {
      const { mean, spread } = this.#bands[band];
      const excess = (levels[band] - mean) / spread;
      third = Math.max(third, Math.min(second, excess));
      second = Math.max(second, Math.min(first, excess));
      first = Math.max(first, excess);
    }
    return (first + second + third) / 3;
  }

  /** Takes a frame that holds no sound. */
  learn(levels: readonly number[]): void {
    for (let band = 0; band < levels.length; band++) this.#bands[band].learn(levels[band]);
  }

  /** Makes the first estimate, from frames that may hold sounds too. They must fill a block. */
  begin(frames: readonly number[][]): void {
    for (const levels of frames) this.#remember(levels);
    for (const band of this.#bands) band.estimate();
  }

  /** Takes every later frame, and tells whether the floor had to jump up. */
  follow(levels: readonly number[]): boolean {
    if (!this.#remember(levels)) return false;
    let rose = false;
    for (const band of this.#bands) {
      const shift = band.shift();
      if (shift !== 0) band.estimate();
      rose ||= shift > 0;
    }
    return rose;
  }

  /** Tells whether the frame completed a block. */
  #remember(levels: readonly number[]): boolean {
    for (let band = 0; band < levels.length; band++) this.#bands[band].add(levels[band]);
    if (++this.#blockFrames < BLOCK_FRAMES) return false;
    for (const band of this.#bands) band.closeBlock();
    this.#blockFrames = 0;
    return true;
  }
}
