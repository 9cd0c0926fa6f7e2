import { WasmInstance } from '../../../files/wasm.js';

/** Channels in a vector. The stages work on one such group of neighbouring channels at a time. */
export const LANES = 4;
export const FLOAT_BYTES = 4;

/** A byte offset into the WebAssembly memory. */
export type Address = number;

export type Workspace = WasmInstance<'auditory-image'>;

export const createWorkspace = (): Workspace => new WasmInstance('auditory-image');

/** How many vectors hold `count` values. */
export const vectorsFor = (count: number): number => Math.ceil(count / LANES);

/** Allocates `count` zeroed blocks of `values` 32-bit values each, and gives their addresses. */
export function allocateEach(workspace: Workspace, count: number, values: number): Address[] {
  const size = vectorsFor(values) * LANES;
  const first = workspace.allocate(count * size);
  return Array.from({ length: count }, (_, index) => first + index * size * FLOAT_BYTES);
}
