// Muon (Jordan and others, 2024): each layer moves along its momentum with all singular values set near 1.
import { WasmInstance } from '../../../../files/wasm.js';
import { energyOf } from '../../../dsp/vector.js';
import { biasRow, type Layer, weightCount } from './layers.js';

const MOMENTUM = 0.9;
const DECAY = 0.06;
/** X becomes X(a + bG + cG²), where G = XᵀX. The polynomial pushes small singular values up fast. */
const [A, B, C] = [3.4445, -4.775, 2.0315];
const ITERATIONS = 4;

export class Optimizer {
  readonly #layers: readonly Layer[];
  readonly #memory = new WasmInstance('network');
  readonly #count: number;
  readonly #weights: number;
  readonly #momentum: number;
  readonly #gradient: number;
  /** Four matrices, each as large as any layer's weights or their G. */
  readonly #spare: number[];

  constructor(layers: readonly Layer[], weights: Float32Array) {
    const largest = Math.max(...layers.map(({ depth, outputs }) => Math.max(depth, outputs) * outputs));
    this.#layers = layers;
    this.#count = weightCount(layers);
    this.#weights = this.#memory.store(weights);
    this.#momentum = this.#memory.allocate(this.#count);
    this.#gradient = this.#memory.allocate(this.#count);
    this.#spare = [0, 1, 2, 3].map(() => this.#memory.allocate(largest));
  }

  /** A view, which each step changes. */
  get weights(): Float32Array {
    return this.#memory.floats(this.#weights, this.#count);
  }

  /** Moves the layers from `first` on by the sum of the gradients. */
  step(gradients: readonly Float32Array[], rate: number, first = 0): void {
    const { kernels } = this.#memory;
    for (const [index, gradient] of gradients.entries()) {
      this.#memory.floats(this.#gradient, this.#count).set(gradient);
      kernels.blend(this.#momentum, index === 0 ? MOMENTUM : 1, this.#gradient, 1, 4 * this.#count);
    }
    for (const layer of this.#layers.slice(first)) {
      const { offset, depth, outputs, kind } = layer;
      const weights = this.#weights + 4 * offset;
      // The scores need a wider range than the hidden layers, and no bias decays.
      const pace = kind === 'linear' ? 2 * rate : rate;
      kernels.blend(weights, 1 - rate * DECAY, weights, 0, 4 * biasRow(layer) * outputs);
      kernels.blend(weights, 1, this.#direction(layer), -pace, 4 * depth * outputs);
    }
  }

  #direction({ offset, depth, outputs }: Layer): number {
    const memory = this.#memory;
    const { kernels } = memory;
    let [x, next, gram, factor] = this.#spare;
    const [size, square] = [depth * outputs, outputs * outputs];
    const momentum = this.#momentum + 4 * offset;
    kernels.blend(x, 0, momentum, 1 / (Math.sqrt(energyOf(memory.floats(momentum, size))) + 1e-9), 4 * size);
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      memory.floats(gram, square).fill(0);
      kernels.product(x, 4, 4 * outputs, x, gram, outputs, depth, outputs);
      kernels.blend(factor, 0, gram, B / C, 4 * square);
      kernels.product(gram, 4 * outputs, 4, gram, factor, outputs, outputs, outputs);
      kernels.blend(next, 0, x, A / C, 4 * size);
      kernels.product(x, 4 * outputs, 4, factor, next, depth, outputs, outputs);
      kernels.blend(next, C, next, 0, 4 * size);
      [x, next] = [next, x];
    }
    return x;
  }
}
