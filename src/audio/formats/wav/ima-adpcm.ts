const STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97,
  107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724,
  796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026,
  4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500,
  20350, 22385, 24623, 27086, 29794, 32767,
];
const INDEX_CHANGES = [-1, -1, -1, -1, 2, 4, 6, 8];

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** One channel's decoder. */
export class ImaState {
  #predictor: number;
  #index: number;

  constructor(predictor: number, index: number) {
    this.#predictor = predictor;
    this.#index = Math.min(index, STEPS.length - 1);
  }

  /** The sample that a 4-bit code stands for. */
  next(code: number): number {
    const step = STEPS[this.#index];
    const change =
      (step >> 3) + (code & 4 ? step : 0) + (code & 2 ? step >> 1 : 0) + (code & 1 ? step >> 2 : 0);
    this.#predictor = clamp(this.#predictor + (code & 8 ? -change : change), -32768, 32767);
    this.#index = clamp(this.#index + INDEX_CHANGES[code & 7], 0, STEPS.length - 1);
    return this.#predictor / 32768;
  }
}

/** Frames in a block of this size, which may be the short last one. */
export function imaBlockFrames(bytes: number, channels: number): number {
  return Math.max(0, 8 * Math.floor(bytes / (4 * channels)) - 7);
}

/**
 * A block begins with four bytes of state for each channel, whose predictor is its first sample; then
 * the channels take turns with eight 4-bit codes each.
 */
export function decodeImaBlock(block: Buffer, channels: number): Float32Array {
  const frames = imaBlockFrames(block.length, channels);
  const samples = new Float32Array(frames * channels);
  for (let channel = 0; channel < channels && frames > 0; channel++) {
    const predictor = block.readInt16LE(4 * channel);
    const state = new ImaState(predictor, block[4 * channel + 2]);
    samples[channel] = predictor / 32768;
    for (let n = 0; n < frames - 1; n++) {
      const byte = block[4 * (channels * (1 + (n >> 3)) + channel) + ((n & 7) >> 1)];
      samples[(n + 1) * channels + channel] = state.next(n & 1 ? byte >> 4 : byte & 15);
    }
  }
  return samples;
}
