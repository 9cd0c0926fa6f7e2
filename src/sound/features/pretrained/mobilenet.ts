// EfficientAT's MobileNetV3 of any width, on the SIMD kernels of assembly/mobilenet.ts, which describes the layout.
import { WasmInstance } from '../../../files/wasm.js';
import type { Matrix } from '../../dsp/matrix.js';
import type { Checkpoint, Weights } from './checkpoint.js';

/** An address, then frames, bands and channels. */
type FeatureMap = [address: number, frames: number, bands: number, channels: number];

interface Layer {
  weights: number;
  outputs: number;
  /** Of the kernel's side. */
  size: number;
}

interface Block {
  expansion?: Layer;
  depthwise: Layer;
  excitation?: [Layer, Layer];
  projection: Layer;
  stride: number;
  activation: number;
}

export const BANDS = 128;
const [LINEAR, RELU, HARD_SWISH, ADD_TO_OUTPUT] = [0, 1, 2, 3];
const GAP = 2;
const PANEL = 8;
const EPSILON = 0.001;
/** Weights of dead channels are smaller, and would make denormal numbers, which are slow. */
const NEGLIGIBLE = 1e-15;

// By block, counted from 1 as in the checkpoint.
const BLOCKS = 15;
const HALVING = [2, 4, 7, 13];
const EXCITED = [4, 5, 6, 11, 12, 13, 14, 15];
const FIRST_HARD_SWISH = 7;

/** Fills `panels` with each row's bias and scaled weights. False if one is not finite. */
function packRows(panels: Float32Array, values: Float32Array, scales: number[], biases: number[]): boolean {
  const inputs = values.length / scales.length;
  let sum = 0;
  for (let row = 0; row < scales.length; row++) {
    const first = (row - (row % PANEL)) * (inputs + 1) + (row % PANEL);
    for (let i = -1; i < inputs; i++) {
      const weight = i < 0 ? biases[row] : values[row * inputs + i] * scales[row];
      panels[first + (i + 1) * PANEL] = Math.abs(weight) < NEGLIGIBLE ? 0 : weight;
      sum += weight;
    }
  }
  return Number.isFinite(sum);
}

/** Reads the layers in order into `wasm`, and checks that each fits the one before. */
class LayerReader {
  /** Of the last layer read. */
  channels = 1;

  constructor(
    readonly checkpoint: Checkpoint,
    readonly wasm: WasmInstance<'mobilenet'>,
  ) {}

  /** With its batch normalisation folded in. */
  convolution(name: string, kind: 'stem' | 'depthwise' | 'pointwise'): Layer {
    const inputs = kind === 'pointwise' ? this.channels : 1;
    const { shape, values } = this.#tensor(
      `${name}.0.weight`,
      ([outputs, depth, height, width]) =>
        (kind === 'depthwise' ? outputs === this.channels : outputs % PANEL === 0) &&
        depth === inputs &&
        height === width &&
        (kind === 'pointwise' ? [1] : [3, 5]).includes(width),
    );
    const [outputs, , size] = shape;
    const [gain, shift, mean, variance] = ['weight', 'bias', 'running_mean', 'running_var'].map((part) =>
      this.#vector(`${name}.1.${part}`, outputs),
    );
    const scales = gain.map((value, i) => value / Math.sqrt(variance[i] + EPSILON));
    const biases = shift.map((value, i) => value - mean[i] * scales[i]);
    // PyTorch's maps go by band and frame, and ours by frame and band.
    const turned = (_: number, i: number): number =>
      values[i - (i % size ** 2) + (i % size) * size + (Math.floor(i / size) % size)];
    return this.#store(name, size > 1 ? values.map(turned) : values, scales, biases, size);
  }

  dense(name: string, wanted?: number): Layer {
    const { shape, values } = this.#tensor(
      `${name}.weight`,
      ([outputs, inputs, extra]) =>
        inputs === this.channels && inputs % 2 === 0 && outputs === (wanted ?? outputs) && !extra,
    );
    const biases = this.#vector(`${name}.bias`, shape[0]);
    return this.#store(
      name,
      values,
      biases.map(() => 1),
      biases,
      1,
    );
  }

  block(index: number): Block {
    let part = 0;
    const next = (): string => `features.${index}.block.${part++}`;
    const isExcited = EXCITED.includes(index);
    // A block that would not grow wider has no expansion, and so one part less.
    const expands = this.checkpoint.has(`features.${index}.block.${isExcited ? 3 : 2}.0.weight`);
    const expansion = expands ? this.convolution(next(), 'pointwise') : undefined;
    const depthwise = this.convolution(next(), 'depthwise');
    const gate = isExcited && `${next()}.conc_se_layers.0`;
    return {
      expansion,
      depthwise,
      excitation: gate
        ? [this.dense(`${gate}.fc1`), this.dense(`${gate}.fc2`, depthwise.outputs)]
        : undefined,
      projection: this.convolution(next(), 'pointwise'),
      stride: HALVING.includes(index) ? 2 : 1,
      activation: index < FIRST_HARD_SWISH ? RELU : HARD_SWISH,
    };
  }

  #tensor(name: string, fits: (shape: readonly number[]) => boolean): Weights {
    const tensor = this.checkpoint.read(name);
    if (!fits(tensor.shape))
      throw new Error(`its tensor "${name}" has the shape [${tensor.shape.join(', ')}]`);
    return tensor;
  }

  #vector(name: string, length: number): number[] {
    return Array.from(this.#tensor(name, (shape) => shape.length === 1 && shape[0] === length).values);
  }

  #store(name: string, values: Float32Array, scales: number[], biases: number[], size: number): Layer {
    const outputs = scales.length;
    const count = Math.ceil(outputs / PANEL) * PANEL * (values.length / outputs + 1);
    const weights = this.wasm.allocate(count);
    if (!packRows(this.wasm.floats(weights, count), values, scales, biases))
      throw new Error(`its layer "${name}" holds numbers that are not finite`);
    this.channels = outputs;
    return { weights, outputs, size };
  }
}

export class MobileNet {
  readonly #wasm = new WasmInstance('mobilenet');
  readonly #stem: Layer;
  readonly #blocks: Block[];
  readonly #last: Layer;
  readonly #head: [Layer, Layer];
  /** Two vectors for the dense layers, and after them the room for three maps of `#mapSize` values. */
  readonly #vectors: [number, number];
  readonly #maps: number;
  #mapSize = 0;

  /** An error's message says what is wrong with "it", the checkpoint. */
  constructor(checkpoint: Checkpoint) {
    const reader = new LayerReader(checkpoint, this.#wasm);
    this.#stem = reader.convolution('features.0', 'stem');
    this.#blocks = Array.from({ length: BLOCKS }, (_, i) => reader.block(i + 1));
    this.#last = reader.convolution(`features.${BLOCKS + 1}`, 'pointwise');
    this.#head = [reader.dense('classifier.2'), reader.dense('classifier.5')];
    const dense = [this.#last, ...this.#head, ...this.#blocks.flatMap(({ excitation = [] }) => excitation)];
    const widest = Math.max(...dense.map(({ outputs }) => outputs)) + PANEL;
    this.#vectors = [this.#wasm.allocate(widest), this.#wasm.allocate(widest)];
    this.#maps = this.#wasm.allocate(0);
  }

  get classes(): number {
    return this.#head[1].outputs;
  }

  get embeddingWidth(): number {
    return this.#last.outputs;
  }

  /** `spectrogram` goes by frame and band, and has at least one frame. */
  run({ rows, values }: Matrix): { logits: Float32Array; embedding: Float32Array } {
    const { kernels } = this.#wasm;
    const [trunk, wide, filtered] = this.#mapsFor(rows);
    const [first, second] = this.#vectors;
    const pointwise = (
      map: FeatureMap,
      { weights, outputs }: Layer,
      to: number,
      ending: number,
    ): FeatureMap => {
      kernels.pointwise(...map, weights, to, outputs, ending);
      return [to, map[1], map[2], outputs];
    };
    const depthwise = (
      map: FeatureMap,
      layer: Layer,
      stride: number,
      to: number,
      ending: number,
    ): FeatureMap => {
      kernels.depthwise(...map, layer.weights, layer.size, stride, to, ending);
      return [to, Math.ceil(map[1] / stride), map[2] / stride, map[3]];
    };
    /** From the first vector back to it. */
    const twoDense = (inputs: number, [hidden, output]: [Layer, Layer], activation: number): void => {
      kernels.dense(first, inputs, hidden.weights, second, hidden.outputs, activation);
      kernels.dense(second, hidden.outputs, output.weights, first, output.outputs, LINEAR);
    };

    this.#wasm.floats(filtered, values.length).set(values);
    kernels.spread(filtered, rows, BANDS, this.#stem.outputs, wide);
    let map = depthwise([wide, rows, BANDS, this.#stem.outputs], this.#stem, 2, trunk, HARD_SWISH);
    for (const block of this.#blocks) {
      const { expansion, excitation, projection, stride, activation } = block;
      const expanded = expansion ? pointwise(map, expansion, wide, activation) : map;
      const inner = depthwise(expanded, block.depthwise, stride, filtered, activation);
      if (excitation) {
        kernels.average(...inner, first);
        twoDense(inner[3], excitation, RELU);
        kernels.excite(...inner, first);
      }
      const isResidual = stride === 1 && projection.outputs === map[3];
      map = pointwise(inner, projection, trunk, isResidual ? ADD_TO_OUTPUT : LINEAR);
    }
    kernels.average(...pointwise(map, this.#last, wide, HARD_SWISH), first);
    const embedding = this.#wasm.floats(first, this.embeddingWidth).slice();
    twoDense(this.embeddingWidth, this.#head, HARD_SWISH);
    return { logits: this.#wasm.floats(first, this.classes).slice(), embedding };
  }

  #mapsFor(frames: number): number[] {
    const sizeOf = (shrink: number, { outputs }: Layer): number =>
      (Math.ceil(frames / shrink) * (BANDS / shrink + GAP) + GAP) * outputs;
    let shrink = 2;
    const sizes = this.#blocks.flatMap(({ depthwise, projection, stride }) => {
      shrink *= stride;
      return [sizeOf(shrink / stride, depthwise), sizeOf(shrink, projection)];
    });
    const size = Math.max(sizeOf(1, this.#stem), ...sizes, sizeOf(shrink, this.#last));
    // Allocations are contiguous, so one more extends the maps.
    if (size > this.#mapSize) this.#wasm.allocate(3 * (size - this.#mapSize));
    this.#mapSize = Math.max(size, this.#mapSize);
    return [0, 1, 2].map((index) => this.#maps + 4 * index * size);
  }
}
