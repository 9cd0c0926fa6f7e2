import { type AudioBlock, frameCount, usableSample } from '../sound.js';
import type { Reading } from './conditioner.js';
import {
  clipping,
  copiedChannels,
  deadChannels,
  dropouts,
  invertedChannels,
  noisyChannels,
  type SignalFault,
  shiftedChannels,
  silence,
} from './faults.js';
import { eachSlice, SLICES_A_SECOND } from './slice.js';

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
/** Powers. A noisy channel is above −40 dB and 20 dB above the median channel, steadily. */
const LOUD = 1e-4;
const TOWERING = 100;
/** It is so for this share of the time, or for ten seconds' worth of slices. */
const NOISY_SHARE = 0.4;
const NOISY_SLICES = 10 * SLICES_A_SECOND;
/** The most by which the mean square of a steady noise's power exceeds the square of its mean. */
const STEADY = 1.5;
/** A glance at a slice takes about this many of its samples. */
const GLANCED = 48;

export interface ChannelLevel {
  channel: number;
  /** In dB of full scale. The RMS level leaves out the offset. */
  rms: number;
  peak: number;
  /** The mean, where full scale is 1. */
  offset: number;
}

/** The slices in which a channel towered over the others: their number, and the sums of its power and its square. */
interface Towering {
  slices: number;
  power: number;
  square: number;
}

const decibels = (power: number): number => 10 * Math.log10(power);

function glanceAt({ samples, channels }: AudioBlock, channel: number, from: number, to: number): Reading {
  const stride = Math.ceil((to - from) / GLANCED);
  const first = usableSample(samples[from * channels + channel]);
  let [count, sum, squares, peak] = [0, 0, 0, 0];
  // With even steps, a tone of the right pitch would seem to stand still.
  for (let i = from; i < to; i += stride + (count++ % 2)) {
    const sample = usableSample(samples[i * channels + channel]);
    sum += sample - first;
    squares += (sample - first) ** 2;
    peak = Math.max(peak, Math.abs(sample));
  }
  const variance = Math.max(0, squares / count - (sum / count) ** 2);
  return { mean: first + sum / count, variance, peak, clipped: 0, dropouts: 0 };
}

/** The readings of a stretch of audio, summed up. */
export class Tally {
  frames = 0;
  readonly #channels: readonly number[];
  readonly #isArray: boolean;
  /** Means and variances are multiplied by their frames. */
  readonly #sums: Reading[];
  readonly #towering: Towering[];
  /** Of all channels, if an array's device has more than these. */
  #device: Tally | undefined;
  /** Those that hit several channels at once count once. */
  #dropouts = 0;
  #slices = 0;

  /** The channels of an array are in the order of its microphones. */
  constructor(channels: readonly number[], isArray = false) {
    this.#channels = channels;
    this.#isArray = isArray;
    this.#sums = channels.map(() => ({ mean: 0, variance: 0, peak: 0, clipped: 0, dropouts: 0 }));
    this.#towering = channels.map(() => ({ slices: 0, power: 0, square: 0 }));
  }

  add(readings: readonly Reading[], frames: number): void {
    let [most, least, greatest] = [0, Infinity, 0];
    for (let index = 0; index < readings.length; index++) {
      const sum = this.#sums[index];
      const reading = readings[index];
      sum.mean += frames * reading.mean;
      sum.variance += frames * reading.variance;
      sum.peak = Math.max(sum.peak, reading.peak);
      sum.clipped += reading.clipped;
      sum.dropouts += reading.dropouts;
      most = Math.max(most, reading.dropouts);
      least = Math.min(least, reading.variance);
      greatest = Math.max(greatest, reading.variance);
    }
    if (greatest > LOUD && greatest > TOWERING * least) this.#noteTowering(readings);
    this.#dropouts += most;
    this.#slices++;
    this.frames += frames;
  }

  /** Adds audio that has passed no conditioner, from a few of its samples. That finds no clipping or dropouts. */
  glance(block: AudioBlock): void {
    eachSlice(frameCount(block), block.rate, (from, to) => {
      const readings = this.#channels.map((channel) => glanceAt(block, channel, from, to));
      this.add(readings, to - from);
    });
  }

  /** Looks at the channels that an array leaves out, to tell whether its microphones have ended up there. */
  glanceAtDevice(block: AudioBlock): void {
    if (!this.#isArray || block.channels === this.#channels.length) return;
    this.#device ??= new Tally(Array.from({ length: block.channels }, (_, channel) => channel));
    this.#device.glance(block);
  }

  get levels(): ChannelLevel[] {
    const frames = Math.max(1, this.frames);
    return this.#sums.map(({ mean, variance, peak }, index) => ({
      channel: this.#channels[index],
      rms: decibels(variance / frames),
      peak: 20 * Math.log10(peak),
      offset: mean / frames,
    }));
  }

  /** `inverted` has indices into the channels. */
  faults(inverted: readonly number[] = []): SignalFault[] {
    if (this.frames === 0) return [];
    const [noisy, dead] = [this.#noisy, this.#dead];
    if (dead.length === this.#channels.length) return [silence(dead)];
    const order = this.#shiftedOrder(dead);
    const live = this.#where((_, channel) => !dead.includes(channel) && !noisy.includes(channel));
    const turned = this.#where((index, channel) => inverted.includes(index) && live.includes(channel));
    const sound = live.filter((channel) => !turned.includes(channel));
    const copies = this.#isArray ? this.#copies.filter((channel) => live.includes(channel)) : [];
    const [others, upright] = this.#isArray ? [] : [live, sound];
    const clipped = this.#sums.reduce((count, sum) => count + sum.clipped, 0);
    const having = (count: 'clipped' | 'dropouts'): number[] =>
      this.#where((index) => this.#sums[index][count] > 0);
    return [
      dead.length > 0 && (order ? shiftedChannels(dead, order) : deadChannels(dead, others)),
      noisy.length > 0 && noisyChannels(noisy, others),
      copies.length > 0 && copiedChannels(copies),
      turned.length > 0 && sound.length > 0 && invertedChannels(turned, upright),
      clipped >= FEWEST_CLIPPED && clipping(having('clipped'), clipped),
      this.#dropouts > 0 && dropouts(having('dropouts'), this.#dropouts),
    ].filter((fault) => fault !== false);
  }

  #where(test: (index: number, channel: number) => boolean): number[] {
    return this.#channels.filter((channel, index) => test(index, channel));
  }

  #noteTowering(readings: readonly Reading[]): void {
    const live = readings
      .map(({ variance }) => variance)
      .filter((power) => decibels(power) > CONVERTER_NOISE);
    const median = live.sort((a, b) => a - b)[(live.length - 1) >> 1];
    for (const [index, { variance }] of readings.entries()) {
      if (variance <= LOUD || variance <= TOWERING * median) continue;
      const towering = this.#towering[index];
      towering.slices++;
      towering.power += variance;
      towering.square += variance ** 2;
    }
  }

  get #noisy(): number[] {
    return this.#where((index) => {
      const { slices, power, square } = this.#towering[index];
      return (
        slices > Math.min(NOISY_SHARE * this.#slices, NOISY_SLICES) && square * slices < STEADY * power ** 2
      );
    });
  }

  /** All of them, if the audio is silent. */
  get #dead(): number[] {
    const noisy = this.#noisy;
    const levels = this.levels.map(({ rms }, index) =>
      this.#sums[index].peak === LAST_BIT ? -Infinity : rms,
    );
    const loudest = Math.max(...levels.filter((_, index) => !noisy.includes(this.#channels[index])));
    return this.#where(
      (index) =>
        levels[index] < SILENT ||
        loudest - levels[index] > (levels[index] < CONVERTER_NOISE ? FAR_BELOW : VERY_FAR_BELOW),
    );
  }

  /** Two microphones never give the very same sums. */
  get #copies(): number[] {
    const keys = this.#sums.map(({ mean, variance, peak }) => `${mean} ${variance} ${peak}`);
    return this.#where((index) => keys.indexOf(keys[index]) !== keys.lastIndexOf(keys[index]));
  }

  /** Where the microphones are, if a rotation of the device's channels puts them on exactly those that are live. */
  #shiftedOrder(dead: readonly number[]): number[] | undefined {
    const device = this.#device;
    // A device that begins with a processed channel would look the same with its last microphone broken.
    if (!device || dead.length < (this.#channels.includes(0) ? 1 : 2)) return undefined;
    const [all, silent] = [device.#channels, device.#dead];
    if (all.length - silent.length !== this.#channels.length) return undefined;
    return all
      .map((shift) => this.#channels.map((channel) => (channel + shift) % all.length))
      .find((order) => order.every((channel) => !silent.includes(channel)));
  }
}
