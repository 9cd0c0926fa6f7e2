import type { Sound } from '../../../audio/sound.js';
import type { Decider } from '../../decide/decider.js';
import type { Matrix } from '../../dsp/matrix.js';
import type { Features } from '../../features/pipeline.js';
import type { Finder, LeastConfidence } from '../../find/finder.js';
import type { Classification } from '../../name/classification.js';
import type { ModelData } from '../data.js';
import type { Probe } from '../probe.js';

/** What a model puts into each step of a sound's way, and how those parts are taught. Inputs are checked before. */
export interface Parts {
  finder: Finder;
  describe(sound: Sound): Features;
  /** That of the features which `describe` gives. */
  fingerprint: string;
  name(features: Matrix): Classification;
  decider(leastConfidence: LeastConfidence): Decider;
  /** The sensitivity until a user sets another. */
  sensitivity: number;
  /** The label is spelt as the model spells it, or is new. */
  learn(label: string, example: Sound | Matrix, signal?: AbortSignal): Promise<ModelData>;
  ignore(example: Sound | Matrix, signal?: AbortSignal): Promise<ModelData>;
  forget(label: string, signal?: AbortSignal): Promise<ModelData>;
  /** The slow part of the lessons so far, if they left one. Undefined if nothing is to be done. */
  retrain?(signal?: AbortSignal): Promise<ModelData | undefined>;
  /** What each part computes from a sound. */
  probe(sound: Sound): Probe;
}
