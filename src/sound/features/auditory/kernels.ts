import { WasmInstance } from '../../../files/wasm.js';

/** Channels in a vector. The stages work on one such group of neighbouring channels at a time. */
export const LANES = 4;
export const FLOAT_BYTES = 4;
export const VECTOR_BYTES = LANES * FLOAT_BYTES;

/** A byte offset into the WebAssembly memory. */
export type Address = number;

/** The exports of assembly/auditory-image.ts, which documents them. */
interface Kernels {
  gammatone(input: Address, count: number, coefficients: Address, state: Address, signal: Address): void;
  compress(signal: Address, count: number): void;
  smooth(signal: Address, count: number, smoother: Address, state: Address): void;
  findStrobes(
    signal: Address,
    count: number,
    smoother: Address,
    decay: number,
    timeout: number,
    state: Address,
    lists: Address,
    listBytes: number,
  ): void;
  fade(row: Address, count: number, factor: number): void;
  separateLanes(signal: Address, count: number, gains: Address, rows: Address, rowBytes: number): void;
  integrate(
    samples: Address,
    count: number,
    strobes: Address,
    active: Address,
    row: Address,
    minLag: number,
    maxLag: number,
    mostActive: number,
    weightPerSample: number,
    recency: Address,
  ): void;
  blend(mean: Address, values: Address, count: number, share: number): void;
  sumBoxes(row: Address, ranges: Address, count: number, sums: Address): void;
}

export type Workspace = WasmInstance<Kernels>;

export const createWorkspace = (): Workspace => new WasmInstance('auditory-image');

/** How many vectors hold `count` values. */
export const vectorsFor = (count: number): number => Math.ceil(count / LANES);

/** Allocates `count` zeroed blocks of `values` 32-bit values each, and gives their addresses. */
export function allocateEach(workspace: Workspace, count: number, values: number): Address[] {
  const size = vectorsFor(values) * LANES;
  const first = workspace.allocate(count * size);
  return Array.from({ length: count }, (_, index) => first + index * size * FLOAT_BYTES);
}
