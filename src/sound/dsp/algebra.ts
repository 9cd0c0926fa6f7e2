// Products and factorisations on the SIMD kernels of assembly/matrix.ts.
import { WasmInstance } from '../../files/wasm.js';
import { type Matrix, rowOf, rowRange, zeros } from './matrix.js';
import { Scratch } from './scratch.js';

type Wasm = WasmInstance<'matrix'>;

/** Operands pass through this many values of scratch memory at a time, whatever their size. */
const SCRATCH_VALUES = 2 ** 19;
const MOST_TILE_ROWS = 512;
const BLOCK_ROWS = 48;

const padded = (count: number): number => Math.ceil(count / 4) * 4;

/** Copies `matrix` into rows of `width` values, padded with zeros to a multiple of four rows. */
function upload(wasm: Wasm, address: number, matrix: Matrix, width: number): void {
  const target = wasm.floats(address, padded(matrix.rows) * width);
  if (width === matrix.columns) {
    target.fill(0, matrix.values.length).set(matrix.values);
    return;
  }
  target.fill(0);
  for (let row = 0; row < matrix.rows; row++) target.set(rowOf(matrix, row), row * width);
}

const scratch = new Scratch('matrix');

/** Multiplies a block that was uploaded to `a` with the `columns` rows at `b`, into `result` from the index `first` on. */
function multiply(
  wasm: Wasm,
  [a, b, c]: number[],
  block: Matrix,
  columns: number,
  result: Matrix,
  first: number,
): void {
  const { rows } = block;
  const stride = padded(columns);
  const products = wasm.floats(c, padded(rows) * stride).fill(0);
  wasm.kernels.multiply(a, rows + (rows % 2), b, stride, c, 4 * padded(Math.max(1, block.columns)));
  for (let row = 0; row < rows; row++)
    result.values.set(products.subarray(row * stride, row * stride + columns), first + row * result.columns);
}

/** A·Bᵀ: the dot product of every row of `a` with every row of `b`. If they are one matrix, it takes half the time. */
export function dotProducts(a: Matrix, b: Matrix): Matrix {
  const width = padded(Math.max(1, a.columns));
  const size = Math.max(SCRATCH_VALUES, 4 * width);
  const step = Math.min(MOST_TILE_ROWS, Math.floor(size / width / 4) * 4);
  const { wasm, addresses } = scratch.layOut(size, size, MOST_TILE_ROWS ** 2);
  const result = zeros(a.rows, b.rows);
  for (let top = 0; top < a.rows; top += step) {
    const rows = rowRange(a, top, top + step);
    upload(wasm, addresses[0], rows, width);
    for (let left = 0; left < (a === b ? top + 1 : b.rows); left += step) {
      const columns = rowRange(b, left, left + step);
      upload(wasm, addresses[1], columns, width);
      multiply(wasm, addresses, rows, columns.rows, result, top * b.rows + left);
    }
  }
  if (a === b) mirrorLowerTriangle(result);
  return result;
}

/** `dotProducts` with one `b`, which is copied into the kernel's memory only once. */
export function productsWith(b: Matrix): (a: Matrix) => Matrix {
  const wasm = new WasmInstance('matrix');
  const [width, count] = [padded(b.columns), b.rows];
  const sizes = [BLOCK_ROWS * width, padded(count) * width, BLOCK_ROWS * padded(count)];
  const addresses = sizes.map((size) => wasm.allocate(size));
  upload(wasm, addresses[1], b, width);
  return (a) => {
    const result = zeros(a.rows, count);
    for (let top = 0; top < a.rows; top += BLOCK_ROWS) {
      const rows = rowRange(a, top, top + BLOCK_ROWS);
      upload(wasm, addresses[0], rows, width);
      multiply(wasm, addresses, rows, count, result, top * count);
    }
    return result;
  };
}

function mirrorLowerTriangle({ rows, values }: Matrix): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < row; column++) values[column * rows + row] = values[row * rows + column];
  }
}

/** The factor L of a symmetric positive semi-definite matrix plus a ridge: L·Lᵀ = A + diag(ridge). */
export class Cholesky {
  readonly #wasm = new WasmInstance('matrix');
  readonly #size: number;
  readonly #width: number;
  readonly #factor: number;
  readonly #block: number;

  constructor(matrix: Matrix, ridge: (row: number) => number) {
    this.#size = matrix.rows;
    const width = padded(matrix.rows);
    this.#width = width;
    this.#factor = this.#wasm.allocate(width * width);
    this.#block = this.#wasm.allocate(BLOCK_ROWS * width);
    upload(this.#wasm, this.#factor, matrix, width);
    const values = this.#wasm.floats(this.#factor, width * width);
    let smallestRidge = 1;
    for (let row = 0; row < width; row++) {
      const added = row < matrix.rows ? ridge(row) : 1;
      values[row * width + row] += added;
      smallestRidge = Math.min(smallestRidge, added);
    }
    // In exact arithmetic no pivot is below the ridge, so rounding is not allowed to take it there.
    this.#wasm.kernels.factor(this.#factor, width, 4 * width, smallestRidge);
  }

  /** L⁻¹x for each row x. */
  whiten(matrix: Matrix): Matrix {
    const [wasm, width] = [this.#wasm, this.#width];
    const result = zeros(matrix.rows, this.#size);
    for (let top = 0; top < matrix.rows; top += BLOCK_ROWS) {
      const block = rowRange(matrix, top, top + BLOCK_ROWS);
      upload(wasm, this.#block, block, width);
      const from = leadingZeros(block) & ~3;
      wasm.kernels.solve(this.#factor, this.#block, padded(block.rows), 4 * width, from, width);
      for (let row = 0; row < block.rows; row++)
        result.values.set(wasm.floats(this.#block + 4 * row * width, this.#size), (top + row) * this.#size);
    }
    return result;
  }

  /** L⁻ᵀx for each row x. After `whiten`, this completes the solution of the linear system. */
  unwhiten(matrix: Matrix): Matrix {
    const result = zeros(matrix.rows, this.#size);
    const factor = this.#wasm.floats(this.#factor, this.#width ** 2);
    for (let row = 0; row < matrix.rows; row++) {
      const x = Float64Array.from(rowOf(matrix, row));
      for (let i = this.#size - 1; i >= 0; i--) {
        const start = i * this.#width;
        const solved = x[i] / factor[start + i];
        x[i] = solved;
        for (let j = 0; j < i; j++) x[j] -= solved * factor[start + j];
      }
      result.values.set(x, row * this.#size);
    }
    return result;
  }
}

function leadingZeros(matrix: Matrix): number {
  let count = matrix.columns;
  for (let row = 0; row < matrix.rows; row++) {
    let column = 0;
    while (column < count && matrix.values[row * matrix.columns + column] === 0) column++;
    count = column;
  }
  return count;
}
