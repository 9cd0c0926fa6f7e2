// fft.js, for what spectra.ts cannot give: phases for the locator, a spectrum in the browser, and the double
// precision with which stored models' `fft` and `envelope` features were made.
import FFT from 'fft.js';

const plans = new Map<number, { fft: FFT; input: Float64Array; output: Float64Array }>();

/** A Hann window that sums to 2, so that a full-scale sine has the power 1. */
export const hann = (length: number): Float64Array =>
  Float64Array.from({ length }, (_, i) => (2 - 2 * Math.cos((2 * Math.PI * i) / length)) / length);

/**
 * Real and imaginary parts in turn. `size` is a power of two, to which the values are padded with zeros.
 * Without an array to go `into`, the result is valid until the next call.
 */
export function complexSpectrum(
  values: Float32Array,
  size: number,
  taper?: Float64Array,
  into?: Float64Array,
): Float64Array {
  const plan = plans.get(size) ?? {
    fft: new FFT(size),
    input: new Float64Array(size),
    output: new Float64Array(2 * size),
  };
  plans.set(size, plan);
  const { fft, input, output } = plan;
  input.fill(0, values.length);
  if (taper) for (let i = 0; i < values.length; i++) input[i] = taper[i] * values[i];
  else input.set(values);
  fft.realTransform(into ?? output, input);
  return into ?? output;
}

/** Squared magnitudes of bins 0 to `size / 2`. */
export function powerSpectrum(values: Float32Array, size: number, taper?: Float64Array): Float32Array {
  const spectrum = complexSpectrum(values, size, taper);
  const power = new Float32Array(size / 2 + 1);
  for (let bin = 0; bin < power.length; bin++)
    power[bin] = spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
  return power;
}
