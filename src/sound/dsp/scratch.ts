import { type KernelsName, WasmInstance } from '../../files/wasm.js';

/** Room for kernels that read or write a whole vector at the end of an array. */
const SLACK = 4;

/** The kernels of assembly/NAME.ts, with working memory that each call lays out anew. */
export class Scratch<Name extends KernelsName> {
  readonly #name: Name;
  #memory: { wasm: WasmInstance<Name>; start: number; capacity: number } | undefined;

  constructor(name: Name) {
    this.#name = name;
  }

  /** Each region is values to copy in, or a count of values whose content is left over from earlier calls. */
  layOut(...regions: (ArrayLike<number> | number)[]): { wasm: WasmInstance<Name>; addresses: number[] } {
    const sizes = regions.map(
      (region) => Math.ceil((typeof region === 'number' ? region : region.length) / 4) * 4 + SLACK,
    );
    const { wasm, start } = this.#withCapacity(sizes.reduce((sum, size) => sum + size, 0));
    let next = start;
    const addresses = regions.map((region, index) => {
      const address = next;
      next += 4 * sizes[index];
      if (typeof region !== 'number') wasm.floats(address, sizes[index]).fill(0, region.length).set(region);
      return address;
    });
    return { wasm, addresses };
  }

  #withCapacity(needed: number): { wasm: WasmInstance<Name>; start: number } {
    if (this.#memory && this.#memory.capacity >= needed) return this.#memory;
    const wasm = this.#memory?.wasm ?? new WasmInstance(this.#name);
    // Allocations are contiguous, so one more extends the first.
    const added = wasm.allocate(needed - (this.#memory?.capacity ?? 0));
    this.#memory = { wasm, start: this.#memory?.start ?? added, capacity: needed };
    return this.#memory;
  }
}
