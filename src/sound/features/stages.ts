import type { Matrix } from '../dsp/matrix.js';
import type { SubWindows } from './sub-windows.js';

/** A row for each moment of a sound, or one row for all of it. */
export interface Gram extends Matrix {
  /** How much each row counts when rows are summed up; they add up to 1. Without them, all count the same. */
  weights?: Float32Array;
}

/** Describes a sound by a gram. It must leave its input as it is. */
export type Extractor = (windows: SubWindows) => Gram;

/** Turns a gram into another. It must leave its input as it is, because grams share their work. */
export type Processor = (gram: Gram, windows: SubWindows) => Gram;

export const weightsOf = ({ rows, weights }: Gram): Float32Array =>
  weights ?? new Float32Array(rows).fill(1 / rows);
