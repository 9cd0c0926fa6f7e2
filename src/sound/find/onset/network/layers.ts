// The network's shape. Stored weights depend on every number here.
import type { Random } from '../../../dsp/random.js';
import { BANDS } from '../bands.js';
import { INPUTS_A_BAND } from '../noise-normaliser.js';

/**
 * A convolution over time, and perhaps over frequency. It sees only the past, and gives a row of `outputs`
 * values for each of its `places` in a hop.
 */
export interface Layer {
  /** The layer that feeds it; -1 is the network's input. */
  from: number;
  /** How many hops back each window lies. */
  taps: readonly number[];
  /** In values of the feeding layer's hop: a window's length, and the distance between two places. */
  window: number;
  step: number;
  places: number;
  outputs: number;
  /** A residual layer adds its input to its rectified output. A linear one is not rectified. */
  kind: 'rectified' | 'residual' | 'linear';
  /** The rows of its weights: the windows, then the bias, padded for the kernels. */
  depth: number;
  /** Where they start among all weights. */
  offset: number;
}

/** Hops after a moment at which the network says what began then, and what was sounding then. */
export const EARLY_DELAY = 8;
export const LATE_DELAY = 25;
export const SOUNDING_DELAY = 4;

const WIDTH = 64;

/** The network's kinds of sound: no onset, a sound of no known class, and then the classes. */
export const NOTHING = 0;
export const OTHER = 1;
export const FIRST_CLASS = 2;

/** The last three layers, each with an output for every kind of sound. */
export const HEADS = ['early', 'sounding', 'late'] as const;
export type Head = (typeof HEADS)[number];

const upTo = (multiple: number, count: number): number => multiple * Math.ceil(count / multiple);

export function layersFor(classes: number): Layer[] {
  const layers: Layer[] = [];
  function add(from: number, taps: number[], outputs: number, more: Partial<Layer> = {}): number {
    const { window = layers[from].places * layers[from].outputs } = more;
    const depth = upTo(8, taps.length * window + 1);
    const shape = { from, taps, window, step: 0, places: 1, outputs, kind: 'rectified' as const };
    return layers.push({ ...shape, ...more, depth, offset: weightCount(layers) }) - 1;
  }
  // The same small filters at every frequency, then the whole spectrum, then ever more of the last 2.5 s.
  const fine = add(-1, [0, 1], 16, {
    window: 4 * INPUTS_A_BAND,
    step: 2 * INPUTS_A_BAND,
    places: BANDS / 2 - 1,
  });
  const coarse = add(fine, [0, 1], 24, { window: 3 * 16, step: 2 * 16, places: BANDS / 4 - 1 });
  let trunk = add(coarse, [0], WIDTH);
  for (const gap of [1, 2, 4, 8, 16]) trunk = add(trunk, [0, gap, 2 * gap], WIDTH, { kind: 'residual' });
  const early = add(trunk, [0, 3, 6, 8], WIDTH);
  const late = add(trunk, [0, 6, 12, 17, 21, 24], WIDTH);
  for (const from of [early, early, late]) add(from, [0], upTo(8, FIRST_CLASS + classes), { kind: 'linear' });
  return layers;
}

export function weightCount(layers: readonly Layer[]): number {
  return layers.reduce((count, { depth, outputs }) => count + depth * outputs, 0);
}

export const biasRow = ({ taps, window }: Layer): number => taps.length * window;

/** A new kind of sound starts out as unlikely. */
const FIRST_BIAS = -4;

export function initialWeights(classes: number, random: Random): Float32Array {
  const layers = layersFor(classes);
  const weights = new Float32Array(weightCount(layers));
  for (const layer of layers) {
    const { kind, offset, outputs } = layer;
    const bias = offset + biasRow(layer) * outputs;
    const deviation = { rectified: 1.2, residual: 0.5, linear: 0 }[kind] / Math.sqrt(biasRow(layer));
    for (let at = offset; at < bias; at++) weights[at] = deviation * random.normal();
    if (kind === 'linear') weights.fill(FIRST_BIAS, bias + OTHER, bias + outputs);
  }
  return weights;
}

/** The weights for other classes: `kept` gives the present index of each, or -1 for a new one. */
export function withClasses(weights: Float32Array, classes: number, kept: readonly number[]): Float32Array {
  const [before, after] = [layersFor(classes), layersFor(kept.length)];
  const changed = new Float32Array(weightCount(after));
  const firstHead = before.length - HEADS.length;
  changed.set(weights.subarray(0, before[firstHead].offset));
  // A new class starts as a copy of the sounds of no known class, which is what it was until now.
  const columns = [NOTHING, OTHER, ...kept.map((index) => (index < 0 ? OTHER : FIRST_CLASS + index))];
  for (let index = firstHead; index < after.length; index++) {
    const [from, to] = [before[index], after[index]];
    for (let row = 0; row < to.depth; row++) {
      for (const [column, old] of columns.entries())
        changed[to.offset + row * to.outputs + column] = weights[from.offset + row * from.outputs + old];
    }
  }
  return changed;
}
