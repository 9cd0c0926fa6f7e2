import type { Sound } from '../../audio/sound.js';
import { dot, indices, largest } from '../dsp/statistics.js';
import type { Recipe } from '../recipe/types.js';

/** A longer sound is judged in pieces, which bounds the memory of its spectra. */
const LONGEST_PIECE_SECONDS = 12;
/** A piece with less than this share of the loudest one's energy is a pause. */
const PAUSE = 1e-4;

function windowsOf(
  { samples, rate }: Sound,
  { length, hop }: NonNullable<Recipe['windows']>,
): Float32Array[] {
  const [size, step] = [Math.round(length * rate), Math.max(1, Math.round(hop * rate))];
  const count = Math.max(1, Math.floor((samples.length - size) / step) + 1);
  return indices(count).map((index) => samples.subarray(index * step, index * step + size));
}

function equalPiecesOf({ samples, rate }: Sound): Float32Array[] {
  const count = Math.ceil(samples.length / (LONGEST_PIECE_SECONDS * rate));
  if (count <= 1) return [samples];
  const size = Math.ceil(samples.length / count);
  const pieces = indices(count).map((index) => samples.subarray(index * size, (index + 1) * size));
  const energies = pieces.map((piece) => dot(piece, piece));
  const least = PAUSE * largest(energies);
  return pieces.filter((_, index) => !(energies[index] < least));
}

/** The stretches of a sound that are described one by one: its fixed windows, or else mostly just itself. */
export function piecesOf(sound: Sound, windows: Recipe['windows']): Sound[] {
  return (windows ? windowsOf(sound, windows) : equalPiecesOf(sound)).map((samples) => ({
    samples,
    rate: sound.rate,
  }));
}
