// Power spectra and sums over their bins, on the SIMD kernels of assembly/spectrum.ts.
import { hann } from './fourier.js';
import type { Matrix } from './matrix.js';
import { Scratch } from './scratch.js';

interface Kernels {
  powerSpectra(
    input: number,
    count: number,
    hop: number,
    size: number,
    taper: number,
    turns: number,
    order: number,
    work: number,
    output: number,
  ): void;
  bandSums(spectra: number, rows: number, bins: number, bank: number, bands: number, output: number): void;
  logarithms(values: number, count: number, gain: number, floor: number, shift: number, scale: number): void;
}

/** In samples. Sub-window i is centred on sample `i × hop`. */
export interface Framing {
  length: number;
  hop: number;
  count: number;
  fftSize: number;
}

/** Weights on neighbouring bins. */
export interface Band {
  firstBin: number;
  weights: Float32Array;
}

const scratch = new Scratch<Kernels>('spectrum');
const tables = new Map<number, Float32Array[]>();

/** A Hann window, padded with zeros and scaled so that a full-scale sine has the power 1. */
export function taperOf({ length, fftSize }: Framing): Float32Array {
  const taper = new Float32Array(fftSize);
  taper.set(hann(length));
  return taper;
}

function tablesFor(framing: Framing): Float32Array[] {
  const known = tables.get(framing.length);
  if (known) return known;
  const points = framing.fftSize / 2;
  const turns = new Float32Array(2 * points + 2).map((_, i) =>
    (i % 2 === 0 ? Math.cos : Math.sin)((-Math.PI * (i >> 1)) / points),
  );
  const order = new Float32Array(points);
  for (let i = 1; i < points; i++) order[i] = (order[i >> 1] >> 1) + (i % 2) * (points / 2);
  const made = [taperOf(framing), turns, order];
  tables.set(framing.length, made);
  return made;
}

/** Leaves the spectra in the kernels' memory. Gives their address, and then those of further regions. */
function transform(samples: Float32Array, framing: Framing, ...regions: (Float32Array | number)[]) {
  const { length, hop, count, fftSize } = framing;
  const span = (count + 3) * hop + fftSize;
  const size = (count + 3) * (fftSize / 2 + 1);
  const { wasm, addresses } = scratch.layOut(span, ...tablesFor(framing), 4 * fftSize, size, ...regions);
  const [input, taper, turns, order, work, ...outputs] = addresses;
  wasm
    .floats(input, span)
    .fill(0)
    .set(samples, length >> 1);
  wasm.kernels.powerSpectra(input, count, hop, fftSize, taper, turns, order, work, outputs[0]);
  return { wasm, addresses: outputs };
}

/** By sub-window and bin. Beyond its ends the sound is silent. */
export function powerSpectra(samples: Float32Array, framing: Framing): Matrix {
  const [rows, columns] = [framing.count, framing.fftSize / 2 + 1];
  const { wasm, addresses } = transform(samples, framing);
  return { rows, columns, values: wasm.floats(addresses[0], rows * columns).slice() };
}

/** The form in which `bandSums` takes its bands. */
export interface FilterBank {
  bands: number;
  packed: Float32Array;
}

export function filterBankOf(bands: Band[]): FilterBank {
  const packed = bands.flatMap(({ firstBin, weights }) => {
    const padding = new Array<number>((4 - (weights.length % 4)) % 4).fill(0);
    return [firstBin, weights.length + padding.length, ...weights, ...padding];
  });
  return { bands: bands.length, packed: Float32Array.from(packed) };
}

/** By row and band. */
export function bandSums({ rows, columns, values }: Matrix, { bands, packed }: FilterBank): Matrix {
  const { wasm, addresses } = scratch.layOut(values, packed, rows * bands);
  const [spectra, bank, output] = addresses;
  wasm.kernels.bandSums(spectra, rows, columns, bank, bands, output);
  return { rows, columns: bands, values: wasm.floats(output, rows * bands).slice() };
}

/**
 * By sub-window and band: `(ln(gain × sum + floor) + shift) / scale` of the powers, or else of the magnitudes.
 * It allocates nothing, and so the values are valid only until the next call in this module.
 */
export function logBandSums(
  samples: Float32Array,
  framing: Framing,
  { bands, packed }: FilterBank,
  {
    magnitude,
    gain,
    floor,
    shift,
    scale,
  }: { magnitude: boolean } & Record<'gain' | 'floor' | 'shift' | 'scale', number>,
): Float32Array {
  const [rows, bins] = [framing.count, framing.fftSize / 2 + 1];
  const { wasm, addresses } = transform(samples, framing, packed, rows * bands);
  const [spectra, bank, output] = addresses;
  const powers = wasm.floats(spectra, rows * bins + 4).fill(0, rows * bins);
  if (magnitude) powers.set(powers.map(Math.sqrt));
  wasm.kernels.bandSums(spectra, rows, bins, bank, bands, output);
  wasm.kernels.logarithms(output, rows * bands, gain, floor, shift, scale);
  return wasm.floats(output, rows * bands);
}
