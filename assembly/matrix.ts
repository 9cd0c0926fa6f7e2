// Dense single-precision linear algebra. Matrices are row-major; pointers and strides are in bytes.
// Every row count and row length is a multiple of four, which the caller ensures by padding.

/** Rows of B that stay in the cache while all of A passes them. */
const BLOCK_ROWS: i32 = 48;

function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

/** Adds `sign` times the dot products of two rows of A with four rows of B to a 2 × 4 tile of C. */
function addTile(a: usize, b: usize, c: usize, stride: i32, cStride: i32, length: i32, sign: f32): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  const end = a + length;
  for (; a < end; a += 16, b += 16) {
    const upper = v128.load(a);
    const lower = v128.load(a + stride);
    let row = v128.load(b);
    s0 = f32x4.add(s0, f32x4.mul(upper, row));
    t0 = f32x4.add(t0, f32x4.mul(lower, row));
    row = v128.load(b + stride);
    s1 = f32x4.add(s1, f32x4.mul(upper, row));
    t1 = f32x4.add(t1, f32x4.mul(lower, row));
    row = v128.load(b + 2 * stride);
    s2 = f32x4.add(s2, f32x4.mul(upper, row));
    t2 = f32x4.add(t2, f32x4.mul(lower, row));
    row = v128.load(b + 3 * stride);
    s3 = f32x4.add(s3, f32x4.mul(upper, row));
    t3 = f32x4.add(t3, f32x4.mul(lower, row));
  }
  const signs = f32x4.splat(sign);
  v128.store(c, f32x4.add(v128.load(c), f32x4.mul(signs, totals(s0, s1, s2, s3))));
  v128.store(c + cStride, f32x4.add(v128.load(c + cStride), f32x4.mul(signs, totals(t0, t1, t2, t3))));
}

/** C += A·Bᵀ, where the rows of A and B are `stride` long and those of C have one value per row of B. */
export function multiply(a: usize, aRows: i32, b: usize, bRows: i32, c: usize, stride: i32): void {
  const cStride: i32 = bRows * 4;
  for (let block = 0; block < bRows; block += BLOCK_ROWS) {
    const end = min(bRows, block + BLOCK_ROWS);
    for (let i = 0; i < aRows; i += 2) {
      for (let j = block; j < end; j += 4) {
        addTile(a + i * stride, b + j * stride, c + i * cStride + j * 4, stride, cStride, stride, 1);
      }
    }
  }
}

/** Finishes `count` values of row `x` from column `first` on, given the diagonal tile of L at `tile`. */
function substitute(x: usize, tile: usize, stride: i32, count: i32): void {
  for (let j = 0; j < count; j++) {
    const row = tile + j * stride;
    let value = load<f32>(x + j * 4);
    for (let k = 0; k < j; k++) value -= load<f32>(x + k * 4) * load<f32>(row + k * 4);
    value /= load<f32>(row + j * 4);
    // Denormal numbers would slow every later product down a hundredfold.
    store<f32>(x + j * 4, abs(value) < 1e-15 ? 0 : value);
  }
}

/** Replaces columns `from` to `to` of each row x of X by those of L⁻¹x. Columns before `from` must be zero. */
export function solve(l: usize, x: usize, rows: i32, stride: i32, from: i32, to: i32): void {
  for (let j = from; j < to; j += 4) {
    const factor = l + j * stride;
    for (let i = 0; i < rows; i += 2) {
      const row = x + i * stride;
      addTile(row + from * 4, factor + from * 4, row + j * 4, stride, stride, (j - from) * 4, -1);
      substitute(row + j * 4, factor + j * 4, stride, 4);
      substitute(row + stride + j * 4, factor + j * 4, stride, 4);
    }
  }
}

function factorTile(tile: usize, stride: i32, smallestPivot: f32): void {
  for (let i = 0; i < 4; i++) {
    const row = tile + i * stride;
    substitute(row, tile, stride, i);
    let pivot = load<f32>(row + i * 4);
    for (let k = 0; k < i; k++) pivot -= load<f32>(row + k * 4) * load<f32>(row + k * 4);
    store<f32>(row + i * 4, sqrt(max(pivot, smallestPivot)));
  }
}

/** Replaces the lower triangle of a symmetric matrix by its Cholesky factor. */
export function factor(a: usize, size: i32, stride: i32, smallestPivot: f32): void {
  for (let block = 0; block < size; block += BLOCK_ROWS) {
    const end = min(size, block + BLOCK_ROWS);
    solve(a, a + block * stride, end - block, stride, 0, block);
    for (let j = block; j < end; j += 4) {
      const pivots = a + j * stride;
      for (let i = j; i < end; i += 2) {
        addTile(a + i * stride, pivots, a + i * stride + j * 4, stride, stride, j * 4, -1);
      }
      factorTile(pivots + j * 4, stride, smallestPivot);
      for (let i = j + 4; i < end; i++) substitute(a + i * stride + j * 4, pivots + j * 4, stride, 4);
    }
  }
}
