import { readFileSync } from 'node:fs';
import { packagePath } from '../files/package.js';

/** A Kaiser-windowed sinc low-pass, tabulated at the fractional delays that a change of rate needs. */
export interface PolyphaseFilter {
  /** `up` output samples are made of every `down` input samples. */
  up: number;
  down: number;
  /** Input samples under the filter. At phase 0 its centre is on sample `taps / 2 - 1`. */
  taps: number;
  /** Delays tabulated within one input sample. */
  rows: number;
  /** `rows + 1` rows of `taps` coefficients. */
  table: Float32Array;
}

// In periods of the lower rate: flat to 0.435 of that rate, and 80 dB down from 0.5.
const HALF_WIDTH = 40;
const CUTOFF = 0.467;
const KAISER_BETA = 8.2;

const MAX_EXACT_TABLE = 2 ** 17;
const INTERPOLATED_ROWS = 512;
const MAX_CACHED_FILTERS = 32;
const PAGE_BYTES = 2 ** 16;

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? a : greatestCommonDivisor(b, a % b);

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-10 * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

/** The unscaled impulse response, `time` periods of the lower rate from its centre. */
function impulseResponse(time: number): number {
  if (Math.abs(time) >= HALF_WIDTH) return 0;
  const angle = 2 * Math.PI * CUTOFF * time;
  const window = besselI0(KAISER_BETA * Math.sqrt(1 - (time / HALF_WIDTH) ** 2));
  return angle === 0 ? window : (window * Math.sin(angle)) / angle;
}

function design(up: number, down: number): PolyphaseFilter {
  const scale = Math.min(1, up / down);
  const taps = 8 * Math.ceil(HALF_WIDTH / scale / 4);
  const rows = up * taps <= MAX_EXACT_TABLE ? up : Math.min(up, Math.ceil(INTERPOLATED_ROWS * scale));
  const table = new Float32Array((rows + 1) * taps);
  const response = new Float64Array(taps);
  for (let row = 0; row <= rows; row++) {
    const centre = taps / 2 - 1 + row / rows;
    let gain = 0;
    for (let tap = 0; tap < taps; tap++) {
      response[tap] = impulseResponse((tap - centre) * scale);
      gain += response[tap];
    }
    for (let tap = 0; tap < taps; tap++) table[row * taps + tap] = response[tap] / gain;
  }
  return { up, down, taps, rows, table };
}

const filters = new Map<string, PolyphaseFilter>();

/** The filter between two rates in Hz, shared by all who ask for the same ratio. */
export function polyphaseFilter(from: number, to: number): PolyphaseFilter {
  const divisor = greatestCommonDivisor(from, to);
  const key = `${to / divisor}/${from / divisor}`;
  const filter = filters.get(key) ?? design(to / divisor, from / divisor);
  if (filters.size > MAX_CACHED_FILTERS) filters.clear();
  filters.set(key, filter);
  return filter;
}

interface Kernel {
  memory: WebAssembly.Memory;
  convolve(...addressesAndSizes: number[]): void;
}

let kernel: Kernel | undefined;
let loadedTable: Float32Array | undefined;

function kernelWithRoom(floats: number): Kernel {
  kernel ??= new WebAssembly.Instance(
    new WebAssembly.Module(readFileSync(packagePath('dist/wasm/resample.wasm'))),
  ).exports as unknown as Kernel;
  const missing = 4 * floats - kernel.memory.buffer.byteLength;
  if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return kernel;
}

/** Fills `output`, with the filter starting at `input[0]` and delayed by `phase / up` of a sample. */
export function convolve(
  filter: PolyphaseFilter,
  phase: number,
  input: Float32Array,
  output: Float32Array,
): void {
  const { up, down, rows, taps, table } = filter;
  const outputAt = table.length + input.length;
  const loaded = kernelWithRoom(outputAt + output.length);
  const heap = new Float32Array(loaded.memory.buffer);
  if (loadedTable !== table) heap.set(table);
  loadedTable = table;
  heap.set(input, table.length);
  loaded.convolve(4 * table.length, 4 * outputAt, output.length, phase, up, down, rows, taps);
  output.set(heap.subarray(outputAt, outputAt + output.length));
}
