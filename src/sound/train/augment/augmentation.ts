import type { Sound } from '../../../audio/sound.js';
import type { Random } from '../../dsp/random.js';

/** What an augmentation is given besides the sound. */
export interface AugmentContext {
  /** The only source of chance to use, so that training is repeatable. */
  random: Random;
  /** Recordings of the robot's own noise, at the rate of the sound. */
  noises: readonly Float32Array[];
  /** Whether the sound is a fixed window, whose length must stay as it is. */
  continuous: boolean;
}

/** Gives the samples of a changed copy, at the same rate. It must leave the sound as it is. */
export type Augmentation = (sound: Sound, context: AugmentContext) => Float32Array;
