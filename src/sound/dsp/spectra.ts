// Power spectra and sums over their bins, on the SIMD kernels of assembly/spectrum.ts. With fft.js instead, a
// sound's features take nearly twice as long: see the benchmark `spectrum`.
import { WasmInstance } from '../../files/wasm.js';
import { hann } from './fourier.js';
import type { Matrix } from './matrix.js';
import { Scratch } from './scratch.js';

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

const SMALLEST_SIZE = 32;

const scratch = new Scratch('spectrum');
const tables = new Map<number, Float32Array[]>();

/** The twiddle factors e^(-iπk / n) for n = 4, 8 … and k below n. Those of n begin at 2n: four cosines, four sines. */
function turnsFor(size: number): Float32Array {
  const turns = new Float32Array(2 * size);
  for (let n = 4; n < size; n *= 2) {
    for (let k = 0; k < n; k++) {
      const at = 2 * (n + k) - (k % 4);
      turns[at] = Math.cos((-Math.PI * k) / n);
      turns[at + 4] = Math.sin((-Math.PI * k) / n);
    }
  }
  return turns;
}

function tablesFor(length: number, size: number): Float32Array[] {
  const known = tables.get(length);
  if (known) return known;
  const taper = new Float32Array(size);
  taper.set(hann(length));
  const made = [taper, turnsFor(size)];
  tables.set(length, made);
  return made;
}

/** Leaves the spectra in the kernels' memory. Gives their address, and then those of further regions. */
function transform(samples: Float32Array, framing: Framing, ...regions: (Float32Array | number)[]) {
  const { length, hop, count, fftSize } = framing;
  const [size, bins] = [Math.max(SMALLEST_SIZE, fftSize), fftSize / 2 + 1];
  const span = Math.max(count * hop, samples.length) + size;
  const { wasm, addresses } = scratch.layOut(
    span,
    ...tablesFor(length, size),
    2 * size,
    count * bins + size,
    ...regions,
  );
  const [input, taper, turns, work, ...outputs] = addresses;
  wasm
    .floats(input, span)
    .fill(0)
    .set(samples, length >> 1);
  wasm.kernels.powerSpectra(input, count, hop, size, bins, taper, turns, work, outputs[0]);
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

type Logarithm = Record<'gain' | 'floor' | 'shift' | 'scale', number> & { magnitude: boolean };

/**
 * By sub-window and band: `(ln(gain × sum + floor) + shift) / scale` of the powers, or else of the magnitudes.
 * It allocates nothing, and so the values are valid only until the next call in this module.
 */
export function logBandSums(
  samples: Float32Array,
  framing: Framing,
  { bands, packed }: FilterBank,
  { magnitude, gain, floor, shift, scale }: Logarithm,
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

/**
 * For a live stream, which has one frame at a time: gives the function from `length` samples to the sums of their
 * powers, which its next call overwrites. `taper` is as long as the transform. The frame's mean is taken off first,
 * since an offset would leak into the lowest bands and mask them.
 */
export function bandMeter(
  length: number,
  taper: Float32Array,
  { bands, packed }: FilterBank,
): (frame: Float32Array) => Float32Array {
  const wasm = new WasmInstance('spectrum');
  const [size, bins] = [taper.length, taper.length / 2 + 1];
  const [weights, turns, bank] = [taper, turnsFor(size), packed].map((values) => wasm.store(values));
  const [input, work, powers, output] = [size + 4, 2 * size, size, bands].map((count) =>
    wasm.allocate(count),
  );
  const [samples, sums] = [wasm.floats(input, length), wasm.floats(output, bands)];
  const { kernels } = wasm;
  return (frame) => {
    samples.set(frame);
    kernels.centre(input, length);
    kernels.powerSpectra(input, 1, 0, size, bins, weights, turns, work, powers);
    kernels.bandSums(powers, 1, bins, bank, bands, output);
    return sums;
  };
}
