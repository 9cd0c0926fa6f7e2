import { PREVIEW } from './conditioner.js';
import { fadeOut } from './continuation.js';
import { PolarityJudge } from './polarity.js';
import { eachSlice, SLICES_A_SECOND, sliceLength } from './slice.js';

/** Sums in the order and the precision of `toMono`. */
function meanInto(
  mono: Float32Array,
  channels: readonly Float32Array[],
  gains: Float64Array,
  from: number,
  to: number,
): void {
  const share = 1 / channels.length;
  if (channels.length === 2) {
    const [[left, right], [first, second]] = [channels, gains];
    for (let i = from; i < to; i++) mono[i] = (first * left[i] + second * right[i]) * share;
    return;
  }
  for (let i = from; i < to; i++) {
    let sum = 0;
    for (let channel = 0; channel < gains.length; channel++) sum += gains[channel] * channels[channel][i];
    mono[i] = sum * share;
  }
}

/** The second stage of the intake: the mean of the channels, with those that would cancel turned over. */
export class ChannelMixer {
  readonly #rate: number;
  readonly #judge: PolarityJudge;
  /** 1 or −1 for each channel, and 0 before the first slice. */
  readonly #gains: Float64Array;
  /** In frames; 0 once it is done. */
  #preview: number;

  constructor(rate: number, channels: number, preview = PREVIEW) {
    this.#rate = rate;
    this.#judge = new PolarityJudge(rate, channels);
    this.#gains = new Float64Array(channels);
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
      this.#add(channels, turned, mono, from, to);
    });
    return mono;
  }

  #add(
    channels: readonly Float32Array[],
    turned: boolean[],
    mono: Float32Array,
    from: number,
    to: number,
  ): void {
    const gains = this.#gains;
    const before = gains.some((gain, index) => gain === (turned[index] ? 1 : -1)) ? gains.slice() : undefined;
    for (let index = 0; index < gains.length; index++) gains[index] = turned[index] ? -1 : 1;
    meanInto(mono, channels, gains, from, to);
    for (const [index, gain] of before?.entries() ?? []) {
      // A channel is turned over as a sound begins, which must not be lost, and back in the quiet, without a click.
      const ramp = Math.ceil((to - from) / (turned[index] ? 10 : 1));
      const step = (gain - gains[index]) / gains.length;
      for (let i = 0; i < ramp; i++) mono[from + i] += step * fadeOut(i / ramp) * channels[index][from + i];
    }
  }
}
