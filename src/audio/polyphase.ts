import { WasmInstance } from '../files/wasm.js';
import { memoized } from '../memoized.js';

// In periods of the lower rate: flat to 0.435 of that rate, and 80 dB down from 0.5.
const HALF_WIDTH = 40;
const CUTOFF = 0.467;
const KAISER_BETA = 8.2;

const MAX_EXACT_TABLE = 2 ** 17;
const INTERPOLATED_ROWS = 512;
const MAX_CACHED_FILTERS = 32;
/** Samples in or out of one call, which bounds the memory however long the sound is. */
const MAX_BATCH = 2 ** 15;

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

/** `rows + 1` rows of `taps` coefficients. `scale` is the lower rate over that of the input. */
function tabulate(rows: number, taps: number, scale: number): Float32Array {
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
  return table;
}

/**
 * A Kaiser-windowed sinc low-pass, tabulated at the fractional delays that a change of rate needs. It keeps
 * nothing from one call to the next.
 */
export class PolyphaseFilter {
  /** Input samples under the filter. At phase 0 its centre is on sample `taps / 2 - 1`. */
  readonly taps: number;
  /** How many input samples a call may have beyond the first `taps`. */
  readonly batch: number;
  readonly #wasm = new WasmInstance('resample');
  /** Delays tabulated within one input sample. */
  readonly #rows: number;
  readonly #addresses: Record<'table' | 'input' | 'output', number>;

  /** `up` output samples are made of every `down` input samples. */
  constructor(
    readonly up: number,
    readonly down: number,
  ) {
    const scale = Math.min(1, up / down);
    const taps = 8 * Math.ceil(HALF_WIDTH / scale / 4);
    this.taps = taps;
    this.#rows = up * taps <= MAX_EXACT_TABLE ? up : Math.min(up, Math.ceil(INTERPOLATED_ROWS * scale));
    this.batch = Math.floor(MAX_BATCH * Math.min(1, down / up));
    this.#addresses = {
      table: this.#wasm.store(tabulate(this.#rows, taps, scale)),
      input: this.#wasm.allocate(this.batch + taps),
      output: this.#wasm.allocate(MAX_BATCH + 1),
    };
  }

  /** Fills `output`, with the filter starting at `input[0]` and delayed by `phase / up` of a sample. */
  convolve(phase: number, input: Float32Array, output: Float32Array): void {
    const at = this.#addresses;
    this.#wasm.floats(at.input, input.length).set(input);
    const shape = [this.up, this.down, this.#rows, this.taps] as const;
    this.#wasm.kernels.convolve(at.table, at.input, at.output, output.length, phase, ...shape);
    output.set(this.#wasm.floats(at.output, output.length));
  }
}

const filterOf = memoized((ratio) => {
  const [up, down] = ratio.split('/').map(Number);
  return new PolyphaseFilter(up, down);
}, MAX_CACHED_FILTERS);

/** The filter between two rates in Hz, shared by all who ask for the same ratio. */
export function polyphaseFilter(from: number, to: number): PolyphaseFilter {
  const divisor = greatestCommonDivisor(from, to);
  return filterOf(`${to / divisor}/${from / divisor}`);
}
