// The mel scale, and bands that are evenly spaced on it.
import { InputError } from '../../errors.js';
import type { Band } from './spectra.js';
import { indices } from './statistics.js';

export interface MelBands {
  bands: number;
  minFrequency: number;
  maxFrequency: number;
}

export const toMel = (frequency: number): number => Math.log1p(frequency / 700);
export const fromMel = (mel: number): number => 700 * Math.expm1(mel);

function melRange(rate: number, { minFrequency, maxFrequency }: MelBands): [number, number] {
  const top = Math.min(maxFrequency, rate / 2);
  if (minFrequency < top) return [toMel(minFrequency), toMel(top)];
  throw new InputError(
    `minFrequency (${minFrequency}) must be below maxFrequency and half the rate (${top}). Lower it.`,
  );
}

/** Triangles evenly spaced in mel, each at least one bin wide on either side so that none is empty. */
export function triangles(fftSize: number, rate: number, settings: MelBands): Band[] {
  const [{ bands }, [low, high]] = [settings, melRange(rate, settings)];
  const binAt = (band: number): number =>
    (fromMel(low + ((high - low) * band) / (bands + 1)) * fftSize) / rate;
  return indices(bands).map((band) => {
    const centre = binAt(band + 1);
    const [below, above] = [Math.max(1, centre - binAt(band)), Math.max(1, binAt(band + 2) - centre)];
    const firstBin = Math.max(0, Math.ceil(centre - below));
    const length = Math.min(fftSize / 2, Math.floor(centre + above)) - firstBin + 1;
    const weights = new Float32Array(length).map((_, i) => {
      const offset = firstBin + i - centre;
      return Math.max(0, 1 - (offset < 0 ? -offset / below : offset / above));
    });
    return { firstBin, weights };
  });
}

/**
 * Triangles in mel rather than in Hz, of which a narrow one may miss every bin. Pretrained networks were trained on
 * these, and our own stored models on the others: neither kind of model passes its probe with the other's.
 */
export function kaldiTriangles(fftSize: number, rate: number, settings: MelBands): Band[] {
  const [{ bands }, [low, high]] = [settings, melRange(rate, settings)];
  const step = (high - low) / (bands + 1);
  const places = indices(fftSize / 2).map((bin) => (toMel((bin * rate) / fftSize) - low) / step);
  return indices(bands).map((band) => {
    const weights = places.map((place) => Math.max(0, 1 - Math.abs(place - band - 1)));
    const firstBin = Math.max(0, weights.findIndex(Boolean));
    const end = Math.max(1, weights.findLastIndex(Boolean) + 1);
    return { firstBin, weights: Float32Array.from(weights.slice(firstBin, end)) };
  });
}
