import type { Reading } from './conditioner.js';
import { clipping, deadChannels, dropouts, invertedChannels, type SignalFault, silence } from './faults.js';

/** In dB of full scale: less than any converter's own noise, and the most that one makes without a microphone. */
const SILENT = -115;
const CONVERTER_NOISE = -85;
/** How far a dead channel is below the loudest, in dB: if it has only a converter's noise, and in any case. */
const FAR_BELOW = 25;
const VERY_FAR_BELOW = 55;
/** A muted 16-bit device may still flip its last bit. */
const LAST_BIT = 2 ** -15;
/** Fewer clipped samples do no harm. */
const FEWEST_CLIPPED = 10;

export interface ChannelLevel {
  channel: number;
  /** In dB of full scale. The RMS level leaves out the offset. */
  rms: number;
  peak: number;
  /** The mean, where full scale is 1. */
  offset: number;
}

/** The readings of a stretch of audio, summed up. */
export class Tally {
  frames = 0;
  readonly #channels: readonly number[];
  /** Means and variances are multiplied by their frames. */
  readonly #sums: Reading[];
  /** Those that hit several channels at once count once. */
  #dropouts = 0;

  constructor(channels: readonly number[]) {
    this.#channels = channels;
    this.#sums = channels.map(() => ({ mean: 0, variance: 0, peak: 0, clipped: 0, dropouts: 0 }));
  }

  add(readings: readonly Reading[], frames: number): void {
    let most = 0;
    for (let index = 0; index < readings.length; index++) {
      const sum = this.#sums[index];
      const reading = readings[index];
      sum.mean += frames * reading.mean;
      sum.variance += frames * reading.variance;
      sum.peak = Math.max(sum.peak, reading.peak);
      sum.clipped += reading.clipped;
      sum.dropouts += reading.dropouts;
      most = Math.max(most, reading.dropouts);
    }
    this.#dropouts += most;
    this.frames += frames;
  }

  get levels(): ChannelLevel[] {
    const frames = Math.max(1, this.frames);
    return this.#sums.map(({ mean, variance, peak }, index) => ({
      channel: this.#channels[index],
      rms: 10 * Math.log10(variance / frames),
      peak: 20 * Math.log10(peak),
      offset: mean / frames,
    }));
  }

  /** `inverted` has indices into the channels. */
  faults(inverted: readonly number[]): SignalFault[] {
    if (this.frames === 0) return [];
    const where = (test: (index: number) => boolean): number[] =>
      this.#channels.filter((_, index) => test(index));
    const levels = this.levels.map(({ rms }, index) =>
      this.#sums[index].peak === LAST_BIT ? -Infinity : rms,
    );
    const loudest = Math.max(...levels);
    if (loudest < SILENT) return [silence([...this.#channels])];
    const isDead = (index: number): boolean =>
      levels[index] < SILENT ||
      loudest - levels[index] > (levels[index] < CONVERTER_NOISE ? FAR_BELOW : VERY_FAR_BELOW);
    const isInverted = (index: number): boolean => inverted.includes(index) && !isDead(index);
    const [dead, turned] = [where(isDead), where(isInverted)];
    const sound = where((index) => !isDead(index) && !isInverted(index));
    const clipped = this.#sums.reduce((count, sum) => count + sum.clipped, 0);
    const having = (count: 'clipped' | 'dropouts'): number[] =>
      where((index) => this.#sums[index][count] > 0);
    return [
      dead.length > 0 &&
        deadChannels(
          dead,
          where((index) => !isDead(index)),
        ),
      turned.length > 0 && sound.length > 0 && invertedChannels(turned, sound),
      clipped >= FEWEST_CLIPPED && clipping(having('clipped'), clipped),
      this.#dropouts > 0 && dropouts(having('dropouts'), this.#dropouts),
    ].filter((fault) => fault !== false);
  }
}
