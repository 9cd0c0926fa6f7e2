import type { Matrix } from '../numeric/matrix.js';
import type { SubWindows } from './sub-windows.js';

/** Describes a sound as a gram: a row for each moment, or one row for all of it. */
export type Extractor = (windows: SubWindows) => Matrix;

/** Turns a gram into another. It must leave its input as it is, because grams share their work. */
export type Processor = (gram: Matrix, windows: SubWindows) => Matrix;
