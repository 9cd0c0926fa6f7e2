// The log-mel spectrogram as pretrained networks expect it: Kaldi's bands over PyTorch's centred frames.
import { InputError } from '../../../errors.js';
import type { Matrix } from '../../dsp/matrix.js';
import { type Band, bandSums, filterBankOf, powerSpectra } from '../../dsp/spectra.js';
import { indices } from '../../dsp/statistics.js';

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

const toMel = (frequency: number): number => Math.log1p(frequency / 700);

/** Unlike our own bands, these are triangles on the mel scale, and a narrow one may miss every bin. */
function kaldiBands(
  { rate, bands, minFrequency, maxFrequency }: SpectrogramSettings,
  fftSize: number,
): Band[] {
  const top = Math.min(maxFrequency, rate / 2);
  if (minFrequency >= top) {
    throw new InputError(
      `minFrequency (${minFrequency}) must be below maxFrequency and half the rate (${top}). Lower it.`,
    );
  }
  const low = toMel(minFrequency);
  const step = (toMel(top) - low) / (bands + 1);
  const places = indices(fftSize / 2).map((bin) => (toMel((bin * rate) / fftSize) - low) / step);
  return indices(bands).map((band) => {
    const weights = places.map((place) => Math.max(0, 1 - Math.abs(place - band - 1)));
    const firstBin = Math.max(0, weights.findIndex(Boolean));
    const end = Math.max(1, weights.findLastIndex(Boolean) + 1);
    return { firstBin, weights: Float32Array.from(weights.slice(firstBin, end)) };
  });
}

function emphasised(samples: Float32Array, factor: number): Float32Array {
  if (factor === 0 || samples.length < 2) return samples;
  const result = new Float32Array(samples.length - 1);
  for (let i = 0; i < result.length; i++) result[i] = samples[i + 1] - factor * samples[i];
  return result;
}

/** With `margin` samples at either end that mirror the sound, as far as it reaches. */
function mirrored(samples: Float32Array, margin: number): Float32Array {
  const { length } = samples;
  const result = new Float32Array(length + 2 * margin);
  result.set(samples, margin);
  for (let i = 1; i <= Math.min(margin, length - 1); i++) {
    result[margin - i] = samples[i];
    result[margin + length - 1 + i] = samples[length - 1 - i];
  }
  return result;
}

/** Gives the function from samples at `settings.rate` to their spectrogram, by frame and band. */
export function spectrogramBy(settings: SpectrogramSettings): (samples: Float32Array) => Matrix {
  const { rate, preEmphasis, magnitude, floor, shift, scale } = settings;
  const size = Math.max(8, Math.round(settings.window * rate));
  const hop = Math.max(1, Math.round(settings.hop * rate));
  // A symmetric Hann window is the periodic one that is a sample shorter.
  const length = size - 1;
  const fftSize = 2 ** Math.ceil(Math.log2(length));
  const bank = filterBankOf(kaldiBands(settings, fftSize));
  /** Undoes the scaling of our window. */
  const gain = (length / 4) ** (magnitude ? 1 : 2);
  /** The frames that lie in the margin, which is such that the next is centred on the first sample. */
  const skipped = Math.ceil(size / 2 / hop);
  const margin = skipped * hop + (size >> 1) - (length >> 1);

  return (samples) => {
    const signal = emphasised(samples, preEmphasis);
    const rows = 1 + Math.floor(signal.length / hop);
    const spectra = powerSpectra(mirrored(signal, margin), {
      length,
      hop,
      count: rows + 2 * skipped,
      fftSize,
    });
    const sums = bandSums(magnitude ? { ...spectra, values: spectra.values.map(Math.sqrt) } : spectra, bank);
    const { columns } = sums;
    const values = sums.values.subarray(skipped * columns, (skipped + rows) * columns);
    for (let i = 0; i < values.length; i++) values[i] = (Math.log(gain * values[i] + floor) + shift) / scale;
    return { rows, columns, values };
  };
}
