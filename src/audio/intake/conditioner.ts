import { ScratchBuffer } from '../scratch-buffer.js';
import { type AudioBlock, frameCount, joinSamples } from '../sound.js';
import { DropoutMender } from './dropouts.js';
import { OffsetRemover } from './offset.js';
import { eachSlice, type Level, levelOf, SLICES_A_SECOND, sliceLength } from './slice.js';

/** Seconds at the start of a stream that are looked at before any of them is given out. */
export const PREVIEW = 0.5;
/** Frames taken in at a time, so that one huge block is not held twice. */
const BATCH = 2 ** 16;
/** The largest 8-bit sample is 0.992. */
const NEAR_FULL_SCALE = 0.98;
const FULL_SCALE = 0.9999;

/** By channel. All streams share them, so that they stay in the cache. */
const scratches: ScratchBuffer[] = [];

function scratchFor(index: number): ScratchBuffer {
  scratches[index] ??= new ScratchBuffer();
  return scratches[index];
}

/** One slice of a channel, before its offset is removed. */
export interface Reading extends Level {
  clipped: number;
  dropouts: number;
}

export interface ConditionerOptions {
  /** Seconds. The default is `PREVIEW`. */
  preview?: number;
  /** Takes a reading for each chosen channel, and the length of the slice. */
  onSlice?: (readings: Reading[], frames: number) => void;
}

/** A wave may touch full scale. One that stays near it for three samples, or at it for two, was cut off. */
function clippedIn(samples: Float32Array, from: number, to: number): number {
  let count = 0;
  for (let i = from + 2; i < to; i++) {
    const least = samples[i] === samples[i - 2] ? NEAR_FULL_SCALE : FULL_SCALE;
    if (samples[i] === samples[i - 1] && Math.abs(samples[i]) >= least) count++;
  }
  return count;
}

/**
 * The first stage of the intake: the chosen channels of one stream, each with its dropouts filled in and its
 * offset removed. Every frame comes out once and in order, but up to 0.11 s later, and `preview` at the start.
 */
export class ChannelConditioner {
  readonly #rate: number;
  readonly #channels: { number: number; mender: DropoutMender; remover: OffsetRemover }[];
  readonly #onSlice: ConditionerOptions['onSlice'];
  /** In frames; 0 once it is done. */
  #preview: number;
  #position = 0;

  /** `channels` must exist in every block; `chosenChannels` checks that. */
  constructor(rate: number, channels: readonly number[], options: ConditionerOptions = {}) {
    const { preview = PREVIEW, onSlice } = options;
    this.#rate = rate;
    this.#channels = channels.map((number) => ({
      number,
      mender: new DropoutMender(rate),
      remover: new OffsetRemover(rate),
    }));
    this.#preview = Math.round(preview * SLICES_A_SECOND) * sliceLength(rate);
    this.#onSlice = onSlice;
  }

  /**
   * An array for each chosen channel, all of one length, which may be 0. The block is not changed or kept.
   * With `reusesMemory`, the arrays last only until any conditioner is next called with it.
   */
  push(block: AudioBlock, reusesMemory = false): Float32Array[] {
    const frames = frameCount(block);
    if (frames > BATCH) {
      const size = BATCH * block.channels;
      const batches = Array.from({ length: Math.ceil(frames / BATCH) }, (_, index) =>
        this.push({ ...block, samples: block.samples.subarray(index * size, (index + 1) * size) }),
      );
      return this.#channels.map((_, index) => joinSamples(batches.map((batch) => batch[index])));
    }
    for (const { mender, number } of this.#channels) mender.push(block, number);
    const ready = this.#ready();
    return this.#take(ready < this.#preview ? 0 : ready - (ready % sliceLength(this.#rate)), reusesMemory);
  }

  /** The frames that were held back. More blocks may follow, as after a gap. */
  flush(): Float32Array[] {
    for (const { mender } of this.#channels) mender.flush();
    const rest = this.#take(this.#ready());
    for (const { remover } of this.#channels) remover.interrupt();
    return rest;
  }

  #ready(): number {
    return this.#channels.reduce((least, { mender }) => Math.min(least, mender.ready), Infinity);
  }

  #take(frames: number, reusesMemory = false): Float32Array[] {
    const taken = this.#channels.map(({ mender }, index) =>
      mender.take(frames, reusesMemory ? scratchFor(index) : undefined),
    );
    if (frames > 0 && this.#preview > 0) {
      for (const [index, { remover }] of this.#channels.entries())
        remover.preview(taken[index].subarray(0, this.#preview), frames < this.#preview);
      this.#preview = 0;
    }
    eachSlice(frames, this.#rate, (from, to) => {
      const readings = this.#channels.map(({ mender: { found }, remover }, index) => {
        const level = levelOf(taken[index], from, to);
        const clipped = level.peak >= NEAR_FULL_SCALE ? clippedIn(taken[index], from, to) : 0;
        let dropouts = 0;
        for (; found.length > 0 && found[0] < this.#position + to; dropouts++) found.shift();
        remover.remove(taken[index], from, to, level);
        return { mean: level.mean, variance: level.variance, peak: level.peak, clipped, dropouts };
      });
      this.#onSlice?.(readings, to - from);
    });
    this.#position += frames;
    return taken;
  }
}
