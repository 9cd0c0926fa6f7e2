import { readFileSync } from 'node:fs';
import type { Kernels } from './generated/kernels.js';
import { packagePath } from './package.js';

export type KernelsName = keyof Kernels;

const PAGE_BYTES = 65536;
const VECTOR_BYTES = 16;

const compiled = new Map<string, WebAssembly.Module>();

function compile(name: string): WebAssembly.Module {
  const module =
    compiled.get(name) ?? new WebAssembly.Module(readFileSync(packagePath(`dist/wasm/${name}.wasm`)));
  compiled.set(name, module);
  return module;
}

/**
 * An instance of assembly/NAME.ts with a memory of its own, which is freed with it by the garbage
 * collector. The module is compiled once a thread. Its code must not allocate.
 */
export class WasmInstance<Name extends KernelsName> {
  readonly kernels: Kernels[Name];
  readonly #memory: WebAssembly.Memory;
  #end: number;

  constructor(name: Name) {
    const { exports } = new WebAssembly.Instance(compile(name));
    this.kernels = exports as unknown as Kernels[Name];
    this.#memory = exports.memory as WebAssembly.Memory;
    this.#end = this.#memory.buffer.byteLength;
  }

  /** The address of `count` zeroed 32-bit values, aligned for SIMD. Earlier views become invalid. */
  allocate(count: number): number {
    const address = this.#end;
    this.#end += Math.ceil((4 * count) / VECTOR_BYTES) * VECTOR_BYTES;
    const missing = this.#end - this.#memory.buffer.byteLength;
    if (missing > 0) this.#memory.grow(Math.ceil(missing / PAGE_BYTES));
    return address;
  }

  /** Allocates a copy of `values` as 32-bit floats, and gives its address. */
  store(values: ArrayLike<number>): number {
    const address = this.allocate(values.length);
    this.floats(address, values.length).set(values);
    return address;
  }

  /** A view of the memory, valid until the next allocation. */
  floats(address: number, count: number): Float32Array {
    return new Float32Array(this.#memory.buffer, address, count);
  }
}
