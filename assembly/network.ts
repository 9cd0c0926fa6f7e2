// The arithmetic of the room model's network. Pointers, strides and lengths are in bytes; lengths are whole vectors.

/** Adds to a tile of C, 4 × 8, the product of four rows of A and eight columns of B. */
function addTile(a: usize, aRow: i32, aStep: i32, b: usize, c: usize, stride: i32, depth: i32): void {
  let left0 = v128.load(c);
  let right0 = v128.load(c, 16);
  let left1 = v128.load(c + stride);
  let right1 = v128.load(c + stride, 16);
  let left2 = v128.load(c + 2 * stride);
  let right2 = v128.load(c + 2 * stride, 16);
  let left3 = v128.load(c + 3 * stride);
  let right3 = v128.load(c + 3 * stride, 16);
  const end = b + depth * stride;
  do {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    left0 = f32x4.add(left0, f32x4.mul(factor, left));
    right0 = f32x4.add(right0, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + aRow);
    left1 = f32x4.add(left1, f32x4.mul(factor, left));
    right1 = f32x4.add(right1, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + 2 * aRow);
    left2 = f32x4.add(left2, f32x4.mul(factor, left));
    right2 = f32x4.add(right2, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + 3 * aRow);
    left3 = f32x4.add(left3, f32x4.mul(factor, left));
    right3 = f32x4.add(right3, f32x4.mul(factor, right));
    a += aStep;
    b += stride;
  } while (b < end);
  v128.store(c, left0);
  v128.store(c, right0, 16);
  v128.store(c + stride, left1);
  v128.store(c + stride, right1, 16);
  v128.store(c + 2 * stride, left2);
  v128.store(c + 2 * stride, right2, 16);
  v128.store(c + 3 * stride, left3);
  v128.store(c + 3 * stride, right3, 16);
}

/** Rows of B that stay in the cache while all of A passes them. */
const BLOCK: i32 = 96;

/**
 * C += A·B. A is `rows` × `depth`, with its rows `aRow` and its columns `aStep` apart, so it may be stored
 * transposed. `rows` is a multiple of four, and `columns` one of eight.
 */
export function product(
  a: usize,
  aRow: i32,
  aStep: i32,
  b: usize,
  c: usize,
  rows: i32,
  depth: i32,
  columns: i32,
): void {
  const stride = columns * 4;
  for (let first = 0; first < depth; first += BLOCK) {
    const count = min(BLOCK, depth - first);
    for (let row = 0; row < rows; row += 4) {
      const from = a + row * aRow + first * aStep;
      for (let column = 0; column < stride; column += 32)
        addTile(from, aRow, aStep, b + first * stride + column, c + row * stride + column, stride, count);
    }
  }
}

export function transpose(from: usize, rows: i32, columns: i32, to: usize): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      store<f32>(to + (column * rows + row) * 4, load<f32>(from + (row * columns + column) * 4));
  }
}

/** Copies `places` windows of each frame, `length` long and `step` apart, to rows that are `stride` apart. */
export function gather(
  frame: usize,
  frames: i32,
  frameSize: i32,
  places: i32,
  step: i32,
  length: i32,
  row: usize,
  stride: i32,
): void {
  for (; frames > 0; frames--, frame += frameSize) {
    for (let place = 0; place < places; place++, row += stride) {
      const window = frame + place * step;
      for (let at = 0; at < length; at += 16) v128.store(row + at, v128.load(window + at));
    }
  }
}

/** The reverse of `gather`: adds each row to its window. */
export function scatter(
  frame: usize,
  frames: i32,
  frameSize: i32,
  places: i32,
  step: i32,
  length: i32,
  row: usize,
  stride: i32,
): void {
  for (; frames > 0; frames--, frame += frameSize) {
    for (let place = 0; place < places; place++, row += stride) {
      const window = frame + place * step;
      for (let at = 0; at < length; at += 16)
        v128.store(window + at, f32x4.add(v128.load(window + at), v128.load(row + at)));
    }
  }
}

/** Where `sums` is positive, `to` becomes `from` times the column's gain; elsewhere zero. */
export function gate(sums: usize, from: usize, to: usize, length: i32, gains: usize, width: i32): void {
  for (let row = 0; row < length; row += width) {
    for (let column = 0; column < width; column += 16) {
      const open = f32x4.gt(v128.load(sums + row + column), f32x4.splat(0));
      const passed = f32x4.mul(v128.load(from + row + column), v128.load(gains + column));
      v128.store(to + row + column, v128.and(open, passed));
    }
  }
}

/** x becomes `keep × x + gain × y`. */
export function blend(x: usize, keep: f32, y: usize, gain: f32, length: i32): void {
  for (let at = 0; at < length; at += 16) {
    const kept = f32x4.mul(f32x4.splat(keep), v128.load(x + at));
    const sum = f32x4.add(kept, f32x4.mul(f32x4.splat(gain), v128.load(y + at)));
    // Denormal numbers would slow every later product down a hundredfold.
    v128.store(x + at, v128.and(sum, f32x4.gt(f32x4.abs(sum), f32x4.splat(1e-15))));
  }
}
