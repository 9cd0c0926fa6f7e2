import { InputError } from '../errors.js';

/** Mono audio. Full scale is ±1, and `rate` is in Hz. */
export interface Sound {
  /** In order of time. */
  samples: Float32Array;
  /** Samples a second. */
  rate: number;
}

/** Audio with its channels interleaved. A frame is one sample of each channel. */
export interface AudioBlock {
  /** Frame after frame. Full scale is ±1. */
  samples: Float32Array;
  /** Frames a second. */
  rate: number;
  /** Samples in a frame. */
  channels: number;
}

/** What it takes to interpret samples. */
export type AudioFormat = Pick<AudioBlock, 'rate' | 'channels'>;

const MIN_RATE = 1000;
const MAX_RATE = 768_000;
export const MAX_CHANNELS = 256;

/** Refuses a rate or channel count that no recording has. `subject` begins the message. */
export function checkFormat({ rate, channels }: AudioFormat, subject: string): void {
  if (!Number.isInteger(rate) || rate < MIN_RATE || rate > MAX_RATE) {
    throw new InputError(
      `${subject} has a rate of ${rate} Hz. It must be a whole number from ${MIN_RATE} to ${MAX_RATE}.`,
    );
  }
  if (!Number.isInteger(channels) || channels < 1 || channels > MAX_CHANNELS) {
    throw new InputError(`${subject} has ${channels} channels. It must have from 1 to ${MAX_CHANNELS}.`);
  }
}

/** The number of frames in a block, which must not end in the middle of one. */
export function frameCount({ samples, channels }: AudioBlock): number {
  if (samples.length % channels !== 0) {
    throw new InputError(
      `${samples.length} samples do not divide into ${channels} channels. Pass whole frames.`,
    );
  }
  return samples.length / channels;
}

/** The mean of the channels. A mono block's samples are shared, not copied. */
export function toMono(block: AudioBlock): Sound {
  const { samples, rate, channels } = block;
  if (channels === 1) return { samples, rate };
  const mono = new Float32Array(frameCount(block));
  const share = 1 / channels;
  if (channels === 2) {
    for (let i = 0; i < mono.length; i++) mono[i] = (samples[2 * i] + samples[2 * i + 1]) * share;
  } else {
    for (let frame = 0, index = 0; frame < mono.length; frame++) {
      let sum = 0;
      for (let channel = 0; channel < channels; channel++) sum += samples[index++];
      mono[frame] = sum * share;
    }
  }
  return { samples: mono, rate };
}

/** Joins runs of samples into a new array. */
export function joinSamples(pieces: readonly Float32Array[]): Float32Array {
  const joined = new Float32Array(pieces.reduce((length, piece) => length + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    joined.set(piece, offset);
    offset += piece.length;
  }
  return joined;
}

/** So many frames of silence, a second at a time. */
export function* silenceOf(frames: number, { rate, channels }: AudioFormat): Generator<Float32Array> {
  for (let left = frames; left > 0; left -= rate) yield new Float32Array(Math.min(left, rate) * channels);
}

// Some programs store floats on the scale of 32-bit integers; anything larger is damage.
const LARGEST_SAMPLE = 2 ** 31;

/** The sample, or silence in place of NaN, infinity or a value that would overflow a sum of squares. */
export function usableSample(sample: number): number {
  return Math.abs(sample) <= LARGEST_SAMPLE ? sample : 0;
}
