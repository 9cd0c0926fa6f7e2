import type { Matrix } from '../dsp/matrix.js';

/** The features of one sound, or of one piece or augmented copy of it. */
export interface Example {
  /** One row, or one for each moment if the recipe does not pool them. */
  features: Matrix;
  /** The index of its class. */
  label: number;
  /** Examples that come from one recording share a group, and must be held out together. */
  group: number;
  /** False for an augmented copy. */
  original: boolean;
}

/** What a classifier learns from. */
export interface TrainingSet {
  /** Augmented copies included. */
  examples: readonly Example[];
  /** How many classes there are. */
  classes: number;
  /** How many of the columns each gram has. */
  grams: number[];
  /** The `weight` of each gram, if the recipe gives any. */
  gramWeights?: number[];
  /** The only source of chance to use, so that training is repeatable. */
  seed: number;
}

/** A classifier's raw judgement of one sound, which training calibrates into a `Classification`. */
export interface Verdict {
  /** One for each class, on any scale: the higher, the likelier. */
  scores: number[];
  /** On any scale: the lower, the less the sound is like anything in training. */
  familiarity: number;
}

/** The verdict on an example by a classifier that had not seen its group. */
export interface HeldOut extends Verdict, Omit<Example, 'features'> {}

/** The result of training or teaching a classifier. */
export interface Fit<State> {
  /** Stored in the model: JSON values, `Float32Array`, `Int32Array` and `Uint8Array`. */
  state: State;
  /** Calibration needs these. Without them, training finds them by cross-validation, and teaching keeps the old calibration. */
  heldOut?: HeldOut[];
}

/** No method may change a state that it is given. */
export interface Classifier<State = unknown> {
  /** A familiarity that is never called unknown, however alike the training sounds happened to be. */
  surelyKnown?: number;
  /** Learns from all the examples. The same set must give the same state. */
  fit(set: TrainingSet): Fit<State>;
  /** Prepares once, and gives the function that judges each sound. */
  judge(state: State): (features: Matrix) => Verdict;
  /** Adds one group of examples. Its class may be new, and is then the last. */
  learn?(state: State, added: TrainingSet): Fit<State>;
  /** Removes one of at least two classes; those after it move down by one. */
  forget?(state: State, label: number, seed: number): Fit<State>;
}
