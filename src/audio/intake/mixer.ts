import { PREVIEW } from './conditioner.js';
import { fadeOut } from './continuation.js';
import { PolarityJudge } from './polarity.js';
import { eachSlice, SLICES_A_SECOND, sliceLength } from './slice.js';

/** The second stage of the intake: the mean of the channels, with those that would cancel turned over. */
export class ChannelMixer {
  readonly #rate: number;
  readonly #judge: PolarityJudge;
  readonly #sums: Float64Array;
  /** In frames; 0 once it is done. */
  #preview: number;
  #turned: boolean[] | undefined;

  constructor(rate: number, channels: number, preview = PREVIEW) {
    this.#rate = rate;
    this.#judge = new PolarityJudge(rate, channels);
    this.#sums = new Float64Array(channels > 1 ? sliceLength(rate) : 0);
    this.#preview = Math.round(preview * SLICES_A_SECOND) * sliceLength(rate);
  }

  /** Indices into the channels that are mixed. */
  get inverted(): number[] {
    return this.#judge.inverted;
  }

  /** Takes what a `ChannelConditioner` with the same preview gives. */
  mix(channels: readonly Float32Array[]): Float32Array {
    const { length } = channels[0];
    if (channels.length === 1 || length === 0) return channels[0];
    const judge = this.#judge;
    const previewed: boolean[][] = [];
    eachSlice(Math.min(length, this.#preview), this.#rate, (from, to) => {
      previewed.push(judge.judge(channels, from, to));
    });
    this.#preview = 0;
    const mono = new Float32Array(length);
    let slice = 0;
    eachSlice(length, this.#rate, (from, to) => {
      const early = previewed.at(slice++);
      const turned = early ? judge.revise(early) : judge.judge(channels, from, to);
      this.#add(channels, turned, mono.subarray(from, to), from);
    });
    return mono;
  }

  #add(channels: readonly Float32Array[], turned: boolean[], mono: Float32Array, from: number): void {
    const sums = this.#sums.fill(0);
    const { length } = mono;
    for (const [index, samples] of channels.entries()) {
      const sign = turned[index] ? -1 : 1;
      // A channel is turned over as a sound begins, which must not be lost, and back in the quiet, without a click.
      const changes = this.#turned && this.#turned[index] !== turned[index];
      const ramp = changes ? Math.ceil(turned[index] ? length / 10 : length) : 0;
      for (let i = 0; i < ramp; i++) sums[i] += sign * (1 - 2 * fadeOut(i / ramp)) * samples[from + i];
      for (let i = ramp; i < length; i++) sums[i] += sign * samples[from + i];
    }
    const share = 1 / channels.length;
    for (let i = 0; i < length; i++) mono[i] = sums[i] * share;
    this.#turned = turned;
  }
}
