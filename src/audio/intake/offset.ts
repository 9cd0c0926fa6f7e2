import { fadeOut } from './continuation.js';
import { eachSlice, type Level, levelOf, sliceLength } from './slice.js';

/** Of the high-pass, in Hz. It is of second order, so a steady drift leaves nothing behind. */
const CUTOFF = 10;
/** The weight of slices in a row, with means of one sign, that shows an offset. */
const PROOF = 30;
/** A mean of this many standard deviations is no part of any sound. */
const PLAIN = 4;
/**
 * Shares of a whole sound's RMS. An offset below the first moves its features by about 1% of the way to the
 * next sound. A swing around zero may be the sound's own infrasound, so it takes the second.
 */
const HARMLESS_OFFSET = 0.1;
const HARMLESS_SWING = 0.3;
/** Seconds over which the removal sets in, and that the filter needs to settle. */
const SETTLING = 0.25;

function hasHarmfulOffset(sound: Float32Array, rate: number): boolean {
  // Any few samples of a wave look like an offset.
  if (sound.length < sliceLength(rate)) return false;
  const { mean, variance } = levelOf(sound, 0, sound.length);
  const parts = Math.ceil(sound.length / (rate / 2));
  const edge = (part: number): number => Math.floor((part * sound.length) / parts);
  let swing = 0;
  for (let part = 0; part < parts; part++)
    swing += levelOf(sound, edge(part), edge(part + 1)).mean ** 2 / parts;
  return mean ** 2 > HARMLESS_OFFSET ** 2 * variance || swing > HARMLESS_SWING ** 2 * variance;
}

/**
 * Removes the DC offset of one channel, and follows its drift. Until there is an offset it changes no
 * sample at all, and digital silence stays silent.
 */
export class OffsetRemover {
  readonly #rate: number;
  /** Signed like the means. */
  #evidence = 0;
  /** How far the removal has set in, from 0 to 1. Undefined while there is no offset. */
  #progress: number | undefined;
  #offset = 0;
  /** For each sample. */
  #drift = 0;
  #wasSilent = false;
  /** Samples to come that are known to need nothing. */
  #spared = 0;

  constructor(rate: number) {
    this.#rate = rate;
  }

  /**
   * Looks at the beginning of the stream beforehand, so that an offset is removed from its first sample on.
   * If that is a whole sound, it is known how loud it gets, and so which offset is harmless.
   */
  preview(samples: Float32Array, isWhole: boolean): void {
    const rate = this.#rate;
    const first = samples.findIndex((sample) => sample !== 0);
    const live = samples.subarray(first, samples.findLastIndex((sample) => sample !== 0) + 1);
    if (isWhole ? hasHarmfulOffset(live, rate) : this.#showsOffset(live)) this.#progress = 1;
    this.#wasSilent = first !== 0;
    if (this.#progress === undefined) {
      if (isWhole) this.#spared = samples.length;
      return;
    }
    // Run backwards, the filter arrives at the first sample with the offset and the drift that it has there.
    const reversed = live.slice(0, Math.round(SETTLING * rate)).reverse();
    this.#offset = levelOf(reversed, 0, Math.min(reversed.length, sliceLength(rate))).mean;
    this.#filter(reversed, 0, reversed.length);
    this.#drift *= -1;
  }

  /** The next slice does not follow on from the last. */
  interrupt(): void {
    this.#wasSilent = true;
  }

  /** Works in place on one slice, whose level is given. */
  remove(samples: Float32Array, from: number, to: number, level: Level): void {
    if (this.#spared > 0) {
      this.#spared -= to - from;
      return;
    }
    let start = from;
    if (this.#wasSilent) while (start < to && samples[start] === 0) start++;
    let end = to;
    while (end > start && samples[end - 1] === 0) end--;
    this.#wasSilent ||= end === start;
    if (end === start) return;
    // Zeros that the audio reaches by itself are not silence.
    if (Math.abs(samples[end - 1]) <= Math.abs(samples[end - 1] - this.#offset)) end = to;
    if (this.#wasSilent) this.#resume(levelOf(samples, start, end), end - start);
    this.#wasSilent = end < to;
    if (this.#progress === undefined) {
      if (this.#weigh(level) < PROOF) return;
      this.#progress = 0;
      this.#offset = level.mean;
    }
    // A muted converter may go on giving its offset.
    if (level.variance === 0) [this.#offset, this.#drift, this.#progress] = [level.mean, 0, 1];
    this.#filter(samples, start, end);
  }

  #showsOffset(samples: Float32Array): boolean {
    let most = 0;
    eachSlice(samples.length, this.#rate, (from, to) => {
      most = Math.max(most, this.#weigh(levelOf(samples, from, to)));
    });
    this.#evidence = 0;
    return most >= PROOF;
  }

  #weigh({ mean, variance }: Level): number {
    const size = Math.abs(mean) / Math.sqrt(variance);
    if (mean * this.#evidence <= 0) this.#evidence = 0;
    if (size > 0.25) this.#evidence += Math.sign(mean) * (size > PLAIN ? 2 : 1);
    return Math.abs(this.#evidence);
  }

  /** After a silence, audio may come back with another offset. A few samples of a slow wave only look like one. */
  #resume({ mean, variance }: Level, length: number): void {
    const margin = (PLAIN * sliceLength(this.#rate)) / length;
    if (variance === 0 || Math.abs(mean - this.#offset) <= margin * Math.sqrt(variance)) return;
    this.#progress = 1;
    this.#offset = mean;
    this.#drift = 0;
  }

  #filter(samples: Float32Array, from: number, to: number): void {
    const turn = (2 * Math.PI * CUTOFF) / this.#rate;
    const [offsetGain, driftGain] = [Math.SQRT2 * turn, turn * turn];
    const step = 1 / (SETTLING * this.#rate);
    let offset = this.#offset;
    let drift = this.#drift;
    let progress = this.#progress ?? 1;
    for (let i = from; i < to; i++) {
      const rest = samples[i] - offset;
      samples[i] = progress < 1 ? rest + fadeOut(progress) * offset : rest;
      progress += step;
      offset += drift + offsetGain * rest;
      drift += driftGain * rest;
    }
    this.#offset = offset;
    this.#drift = drift;
    this.#progress = Math.min(1, progress);
  }
}
