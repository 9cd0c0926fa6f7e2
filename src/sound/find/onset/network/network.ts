import { WasmInstance } from '../../../../files/wasm.js';
import type { Matrix } from '../../../dsp/matrix.js';
import type { Random } from '../../../dsp/random.js';
import { BANDS } from '../bands.js';
import { INPUTS_A_BAND } from '../noise-normaliser.js';
import { biasRow, HEADS, type Head, type Layer, layersFor, weightCount } from './layers.js';

/** A layer's output, or the network's input, by hop. Each array has `history` hops before its address. */
interface Signal {
  /** Values a hop. */
  size: number;
  history: number;
  values: number;
  errors: number;
}

/** Addresses of what a layer keeps between the forward and the backward pass. */
interface Work {
  windows: number;
  sums: number;
  gains: number;
}

/** The kernels take hops in fours. */
const padded = (hops: number): number => 4 * Math.ceil(hops / 4);

/** Runs the layers over up to `capacity` hops, and gives the gradient of a loss on their outputs. */
export class Network {
  readonly capacity: number;
  readonly #layers: Layer[];
  readonly #memory = new WasmInstance('network');
  /** The input, then the output of each layer. */
  readonly #signals: Signal[];
  readonly #work: Work[];
  readonly #weights: number;
  readonly #gradient: number;
  readonly #transposed: number;
  readonly #spare: number;

  /** `capacity` is a multiple of four. */
  constructor(classes: number, capacity: number) {
    const layers = layersFor(classes);
    const memory = this.#memory;
    const most = (size: (layer: Layer) => number): number => Math.max(...layers.map(size));
    this.capacity = capacity;
    this.#layers = layers;
    const sizes = [BANDS * INPUTS_A_BAND, ...layers.map(({ places, outputs }) => places * outputs)];
    this.#signals = sizes.map((size, index) => {
      const history = most(({ from, taps }) => (from === index - 1 ? Math.max(...taps) : 0));
      const array = (): number => memory.allocate((history + capacity) * size) + 4 * history * size;
      return { size, history, values: array(), errors: array() };
    });
    this.#work = layers.map((layer) => {
      const rows = capacity * layer.places;
      const windows = memory.allocate(rows * layer.depth);
      const view = memory.floats(windows, rows * layer.depth);
      for (let row = 0; row < rows; row++) view[row * layer.depth + biasRow(layer)] = 1;
      const gains = memory.store(new Float32Array(layer.outputs).fill(1));
      return { windows, sums: memory.allocate(rows * layer.outputs), gains };
    });
    this.#weights = memory.allocate(weightCount(layers));
    this.#gradient = memory.allocate(weightCount(layers));
    this.#transposed = memory.allocate(most(({ depth, outputs }) => depth * outputs));
    this.#spare = memory.allocate(capacity * most(({ places, depth }) => places * depth));
  }

  setWeights(weights: Float32Array): void {
    if (weights.length !== weightCount(this.#layers)) throw new Error('its network has another shape.');
    this.#memory.floats(this.#weights, weightCount(this.#layers)).set(weights);
  }

  /** What a stream that has just begun remembers. Any number of streams can share the network. */
  newHistory(): Float32Array[] {
    return this.#signals.map(({ history, size }) => new Float32Array(history * size));
  }

  /** Silences a random `share` of the channels of each layer that sees the whole spectrum. */
  dropOut(share: number, random: Random): void {
    for (const [index, { places, outputs }] of this.#layers.entries()) {
      if (places > 1) continue;
      const gains = this.#memory.floats(this.#work[index].gains, outputs);
      for (let i = 0; i < outputs; i++) gains[i] = random.next() < share ? 0 : 1 / (1 - share);
    }
  }

  /** Each head's scores by hop and kind of sound, valid until the next call. `history` moves on. */
  forward(input: Float32Array, history: Float32Array[]): Record<Head, Matrix> {
    const memory = this.#memory;
    const hops = input.length / this.#signals[0].size;
    for (const [index, { values }] of this.#signals.entries())
      memory.floats(values - history[index].byteLength, history[index].length).set(history[index]);
    memory.floats(this.#signals[0].values, input.length).set(input);
    for (const index of this.#layers.keys()) this.#forward(index, padded(hops));
    for (const [index, { values, size }] of this.#signals.entries()) {
      const kept = history[index];
      kept.set(memory.floats(values + 4 * hops * size - kept.byteLength, kept.length));
    }
    return this.#heads('values', hops);
  }

  /** Cleared arrays, shaped as the scores, for the loss's derivative by each. */
  errors(): Record<Head, Matrix> {
    for (const { errors, size, history } of this.#signals.slice(1))
      this.#memory.floats(errors - 4 * history * size, (history + this.capacity) * size).fill(0);
    return this.#heads('errors', this.capacity);
  }

  /** The gradient by each weight of the layers from `first` on, after a full `forward` and the `errors`. */
  backward(first = 0): Float32Array {
    const gradient = this.#memory.floats(this.#gradient, weightCount(this.#layers)).fill(0);
    for (let index = this.#layers.length - 1; index >= first; index--) this.#backward(index, first);
    return gradient;
  }

  #heads(array: 'values' | 'errors', rows: number): Record<Head, Matrix> {
    const [early, sounding, late] = this.#signals.slice(-HEADS.length).map((signal) => ({
      rows,
      columns: signal.size,
      values: this.#memory.floats(signal[array], rows * signal.size),
    }));
    return { early, sounding, late };
  }

  #moveWindows(move: 'gather' | 'scatter', layer: Layer, signal: number, rows: number, hops: number): void {
    const { from, taps, places, step, window, depth } = layer;
    const size = 4 * this.#signals[from + 1].size;
    for (const [index, tap] of taps.entries()) {
      const row = rows + 4 * index * window;
      this.#memory.kernels[move](
        signal - tap * size,
        hops,
        size,
        places,
        4 * step,
        4 * window,
        row,
        4 * depth,
      );
    }
  }

  #forward(index: number, hops: number): void {
    const layer = this.#layers[index];
    const { from, places, depth, outputs, kind, offset } = layer;
    const { windows, sums, gains } = this.#work[index];
    const { kernels } = this.#memory;
    const [input, output] = [this.#signals[from + 1].values, this.#signals[index + 1].values];
    const rows = hops * places;
    const target = kind === 'linear' ? output : sums;
    this.#moveWindows('gather', layer, input, windows, hops);
    this.#memory.floats(target, rows * outputs).fill(0);
    kernels.product(windows, 4 * depth, 4, this.#weights + 4 * offset, target, rows, depth, outputs);
    if (kind !== 'linear') kernels.gate(sums, sums, output, 4 * rows * outputs, gains, 4 * outputs);
    if (kind === 'residual') kernels.blend(output, 1, input, 1, 4 * rows * outputs);
  }

  #backward(index: number, first: number): void {
    const layer = this.#layers[index];
    const { from, places, depth, outputs, kind, offset } = layer;
    const { windows, sums, gains } = this.#work[index];
    const { kernels } = this.#memory;
    const [earlier, errors] = [this.#signals[from + 1].errors, this.#signals[index + 1].errors];
    const rows = this.capacity * places;
    if (kind === 'residual') kernels.blend(earlier, 1, errors, 1, 4 * rows * outputs);
    if (kind !== 'linear') kernels.gate(sums, errors, errors, 4 * rows * outputs, gains, 4 * outputs);
    kernels.product(windows, 4, 4 * depth, errors, this.#gradient + 4 * offset, depth, rows, outputs);
    if (from < first) return;
    kernels.transpose(this.#weights + 4 * offset, depth, outputs, this.#transposed);
    this.#memory.floats(this.#spare, rows * depth).fill(0);
    kernels.product(errors, 4 * outputs, 4, this.#transposed, this.#spare, rows, outputs, depth);
    this.#moveWindows('scatter', layer, earlier, this.#spare, this.capacity);
  }
}
