// The log-mel spectrogram as pretrained networks expect it: Kaldi's bands over PyTorch's centred frames.

import type { Matrix } from '../../dsp/matrix.js';
import { kaldiTriangles } from '../../dsp/mel.js';
import { filterBankOf, logBandSums } from '../../dsp/spectra.js';

export interface SpectrogramSettings {
  /** Hz. */
  rate: number;
  bands: number;
  minFrequency: number;
  maxFrequency: number;
  /** Seconds. */
  window: number;
  hop: number;
  preEmphasis: number;
  /** Whether the bands add up magnitudes instead of powers. */
  magnitude: boolean;
  /** A band's sum x becomes (ln(x + floor) + shift) / scale. */
  floor: number;
  shift: number;
  scale: number;
}

/** Writes `length` emphasised samples, with `margin` more at either end that mirror them, as far as they reach. */
function prepare(
  signal: Float32Array,
  samples: Float32Array,
  length: number,
  factor: number,
  margin: number,
): void {
  signal.fill(0);
  if (length === samples.length) signal.set(samples, margin);
  else for (let i = 0; i < length; i++) signal[margin + i] = samples[i + 1] - factor * samples[i];
  for (let i = 1; i <= Math.min(margin, length - 1); i++) {
    signal[margin - i] = signal[margin + i];
    signal[margin + length - 1 + i] = signal[margin + length - 1 - i];
  }
}

/**
 * Gives the function from samples at `settings.rate` to their spectrogram, by frame and band. Use that before
 * any other spectrum is taken, which overwrites it.
 */
export function spectrogramBy(
  settings: SpectrogramSettings,
): (samples: Float32Array, amplification?: number) => Matrix {
  const { rate, bands, preEmphasis, magnitude } = settings;
  const size = Math.max(8, Math.round(settings.window * rate));
  const hop = Math.max(1, Math.round(settings.hop * rate));
  // A symmetric Hann window is the periodic one that is a sample shorter.
  const length = size - 1;
  const fftSize = 2 ** Math.ceil(Math.log2(length));
  const bank = filterBankOf(kaldiTriangles(fftSize, rate, settings));
  /** The frames that lie in the margin, which is such that the next is centred on the first sample. */
  const skipped = Math.ceil(size / 2 / hop);
  const margin = skipped * hop + (size >> 1) - (length >> 1);
  let signal = new Float32Array();

  return (samples, amplification = 1) => {
    const count = samples.length - Number(preEmphasis !== 0 && samples.length > 1);
    if (signal.length !== count + 2 * margin) signal = new Float32Array(count + 2 * margin);
    prepare(signal, samples, count, preEmphasis, margin);
    const rows = 1 + Math.floor(count / hop);
    // A quarter of the length undoes the scaling of our window.
    const gain = ((amplification * length) / 4) ** (magnitude ? 1 : 2);
    const values = logBandSums(signal, { length, hop, count: rows + 2 * skipped, fftSize }, bank, {
      ...settings,
      gain,
    });
    return { rows, columns: bands, values: values.subarray(skipped * bands, (skipped + rows) * bands) };
  };
}
