// Microsoft ADPCM. A block begins with seven bytes for each channel, field by field: the choice of
// predictor, the step, and the second and first samples. Then 4-bit codes alternate between the channels.

const STEP_CHANGES = [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230];
/** Pairs of weights for the last two samples, in 256ths. */
const STANDARD_COEFFICIENTS = [256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232];
const [SMALLEST_STEP, LARGEST_STEP] = [16, 2 ** 21];

/** The format chunk lists them after two counts, and may add its own. */
export function msCoefficients(extension: Buffer): number[] {
  const length = 2 * Math.floor((extension.length - 4) / 4);
  if (length < STANDARD_COEFFICIENTS.length) return STANDARD_COEFFICIENTS;
  return Array.from({ length }, (_, index) => extension.readInt16LE(4 + 2 * index));
}

export function msBlockFrames(bytes: number, channels: number): number {
  return bytes < 7 * channels ? 0 : 2 + Math.floor((2 * (bytes - 7 * channels)) / channels);
}

export function decodeMsBlock(block: Buffer, channels: number, coefficients: number[]): Float32Array {
  const samples = new Float32Array(msBlockFrames(block.length, channels) * channels);
  for (let channel = 0; channel < channels && samples.length > 0; channel++) {
    const [lastWeight = 0, earlierWeight = 0] = coefficients.slice(2 * block[channel]);
    let [step, last, earlier] = [1, 3, 5].map((field) => block.readInt16LE(field * channels + 2 * channel));
    samples[channel] = earlier / 32768;
    samples[channels + channel] = last / 32768;
    for (let n = channel; 2 * channels + n < samples.length; n += channels) {
      const byte = block[7 * channels + (n >> 1)];
      const code = n & 1 ? byte & 15 : byte >> 4;
      const predicted = Math.trunc((last * lastWeight + earlier * earlierWeight) / 256);
      earlier = last;
      last = Math.max(-32768, Math.min(32767, predicted + ((code ^ 8) - 8) * step));
      step = Math.max(SMALLEST_STEP, Math.min(LARGEST_STEP, (STEP_CHANGES[code] * step) >> 8));
      samples[2 * channels + n] = last / 32768;
    }
  }
  return samples;
}
