// How a sound began, in a form that shows whether another began in just the same way.
import { BANDS } from './bands.js';
import { EARLY_DELAY } from './network/layers.js';

/** A shape has the hops from a little before an onset up to the moment of an early name. */
export const SHAPE_BEFORE = 5;
export const SHAPE_HOPS = SHAPE_BEFORE + EARLY_DELAY + 1;
const COLUMNS = BANDS / 2;
const MOST_SHIFT = 3;

/** Loudness by hop and pair of bands. */
export function shapeOf(hops: readonly Float32Array[]): Float32Array {
  return new Float32Array(hops.length * COLUMNS).map((_, at) => {
    const [powers, band] = [hops[Math.floor(at / COLUMNS)], 2 * (at % COLUMNS)];
    return (powers[band] + powers[band + 1]) ** 0.25;
  });
}

/** How much a shape changes over time. */
function changeOf(shape: Float32Array): number {
  let change = 0;
  for (let column = 0; column < COLUMNS; column++) {
    let [total, squares] = [0, 0];
    for (let at = column; at < shape.length; at += COLUMNS) {
      total += shape[at];
      squares += shape[at] ** 2;
    }
    change += squares - total ** 2 / SHAPE_HOPS;
  }
  return change / shape.length;
}

/** 0 for equal shapes, and about 1 for unrelated ones of the same level and spectrum. */
export function difference(first: Float32Array, second: Float32Array): number {
  let least = Infinity;
  for (let shift = -MOST_SHIFT * COLUMNS; shift <= MOST_SHIFT * COLUMNS; shift += COLUMNS) {
    let total = 0;
    for (let at = Math.max(0, -shift); at < first.length - Math.max(0, shift); at++)
      total += (first[at] - second[at + shift]) ** 2;
    least = Math.min(least, total / (first.length - Math.abs(shift)));
  }
  return least / (changeOf(first) + changeOf(second) + 1e-20);
}
