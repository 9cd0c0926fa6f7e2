// Scores cells against every candidate direction, on the SIMD kernels of assembly/direction.ts.
import { WasmInstance } from '../../files/wasm.js';
import type { PackedCells } from './cells.js';
import { BIN_HERTZ, END_BIN, FIRST_BIN } from './frames.js';
import { Grid } from './grid.js';
import type { Layout } from './layout.js';
import { freeResponse, headResponse } from './response.js';
import { Whitening } from './whitening.js';

/** A cell with its row of likelihoods, one for each candidate. */
export interface ScoredCell {
  /** Seconds. */
  time: number;
  bin: number;
  address: number;
  /** Makes the row a ratio to the likelihood that the cell is echo or noise. */
  scale: number;
}

/** The most cells that are searched together. There is room to keep two such sets, and a little more. */
export const MAX_CELLS = 1300;
const ROWS = 2 * MAX_CELLS + 100;

/** How close to its direction's ideal a cell is expected to be, from 0 to 1. More microphones have more to err. */
const sharpnessFor = (microphones: number): number => Math.max(0.5, 1.04 - 0.044 * microphones);

export class Scorer {
  readonly grid: Grid;
  readonly #layout: Layout;
  readonly #wasm = new WasmInstance('direction');
  /** Values in a row: the candidates, rounded up to whole vectors. */
  readonly #length: number;
  readonly #sharpness: number;
  readonly #at: Record<'steering' | 'cell' | 'terms' | 'mantissas' | 'sums', number>;
  readonly #free: number[];
  readonly #floats: Float32Array;
  readonly #words: Uint32Array;
  readonly #vector: Float64Array;
  readonly #whitenings: Whitening[] = [];

  constructor(layout: Layout) {
    const wasm = this.#wasm;
    const size = 2 * layout.microphones.length;
    this.#layout = layout;
    this.grid = new Grid(layout);
    this.#length = 4 * Math.ceil(this.grid.candidates.length / 4);
    this.#sharpness = sharpnessFor(layout.microphones.length);
    this.#vector = new Float64Array(size);
    this.#at = {
      steering: wasm.allocate(END_BIN * size * this.#length),
      cell: wasm.allocate(size),
      terms: wasm.allocate(2 * ROWS),
      mantissas: wasm.allocate(this.#length),
      sums: wasm.allocate(this.#length),
    };
    const rows = wasm.allocate(ROWS * this.#length);
    this.#free = Array.from({ length: ROWS }, (_, row) => rows + 4 * this.#length * (ROWS - 1 - row));
    this.#floats = wasm.floats(0, rows / 4 + ROWS * this.#length);
    this.#words = new Uint32Array(this.#floats.buffer);
    for (let bin = FIRST_BIN; bin < END_BIN; bin++) this.#whitenings[bin] = this.#prepare(bin);
  }

  /** The cells must be released when they are no longer needed. */
  score(packed: PackedCells, time: number): ScoredCell[] {
    const vector = this.#vector;
    const cells: ScoredCell[] = [];
    for (let at = 0; at < packed.length; at += 1 + vector.length) {
      const bin = packed[at];
      const whitening = this.#whitenings[bin];
      for (let part = 0; part < vector.length; part++) vector[part] = packed[at + 1 + part];
      whitening.apply(vector);
      this.#floats.set(vector, this.#at.cell / 4);
      const address = this.#free.pop();
      if (address === undefined) throw new RangeError('Too many cells are scored at once.');
      const sum = this.#wasm.kernels.likelihoods(
        this.#at.cell,
        this.#steeringOf(bin),
        vector.length / 2,
        this.#sharpness,
        address,
        4 * this.#length,
      );
      // A cell that fits every direction, as low ones do, speaks for none.
      cells.push({ time, bin, address, scale: 2 / (1 + sum / this.#length) });
    }
    return cells;
  }

  countOf(packed: PackedCells): number {
    return packed.length / (1 + this.#vector.length);
  }

  release(cells: readonly ScoredCell[]): void {
    for (const { address } of cells) this.#free.push(address);
  }

  /** For each cell, how much likelier it is to come from a candidate than to be echo or noise. */
  ratios(cells: readonly ScoredCell[], candidate: number): Float64Array {
    const ratios = new Float64Array(cells.length);
    for (let i = 0; i < cells.length; i++)
      ratios[i] = cells[i].scale * this.#floats[cells[i].address / 4 + candidate];
    return ratios;
  }

  /** For each candidate, the sum over the cells of `ln(1 + weight × ratio)`, and the candidate with the most. */
  scores(cells: readonly ScoredCell[], weights: Float64Array): { scores: Float32Array; best: number } {
    const { terms, mantissas, sums } = this.#at;
    const floats = this.#floats;
    const count = 4 * Math.ceil(cells.length / 4);
    for (let i = 0; i < count; i++) {
      this.#words[terms / 4 + 2 * i] = i < cells.length ? cells[i].address : cells[0].address;
      floats[terms / 4 + 2 * i + 1] = i < cells.length ? weights[i] * cells[i].scale : 0;
    }
    this.#wasm.kernels.sumOfLogs(terms, count, 4 * this.#length, mantissas, sums);
    const scores = floats.slice(sums / 4, sums / 4 + this.grid.candidates.length);
    let best = 0;
    for (let i = 1; i < scores.length; i++) if (scores[i] > scores[best]) best = i;
    return { scores, best };
  }

  #steeringOf(bin: number): number {
    return this.#at.steering + 4 * bin * this.#vector.length * this.#length;
  }

  /** Works out what a bin receives from each candidate. */
  #prepare(bin: number): Whitening {
    const { microphones, fields } = this.#layout;
    const responses = fields.map((field) =>
      (field === 'head' ? headResponse : freeResponse)(microphones, bin * BIN_HERTZ),
    );
    const whitening = new Whitening(responses[0], microphones.length);
    const [vector, floats, start] = [this.#vector, this.#floats, this.#steeringOf(bin) / 4];
    this.grid.candidates.forEach((candidate, index) => {
      responses[fields.indexOf(candidate.field)](candidate.vector, vector);
      whitening.apply(vector);
      const first = start + (index & ~3) * vector.length + (index & 3);
      for (let part = 0; part < vector.length; part++) floats[first + 4 * part] = vector[part];
    });
    return whitening;
  }
}
