import FFT from 'fft.js';

const plans = new Map<number, { fft: FFT; input: Float64Array; output: Float64Array }>();

/** Squared magnitudes of bins 0 to `size / 2`. `size` is a power of two; the values are padded with zeros to it. */
export function powerSpectrum(values: Float32Array, size: number): Float32Array {
  const plan = plans.get(size) ?? {
    fft: new FFT(size),
    input: new Float64Array(size),
    output: new Float64Array(2 * size),
  };
  plans.set(size, plan);
  const { fft, input, output } = plan;
  input.fill(0).set(values);
  fft.realTransform(output, input);
  const power = new Float32Array(size / 2 + 1);
  for (let bin = 0; bin < power.length; bin++) power[bin] = output[2 * bin] ** 2 + output[2 * bin + 1] ** 2;
  return power;
}
