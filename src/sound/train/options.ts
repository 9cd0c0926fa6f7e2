import type { Sound } from '../../audio/sound.js';
import type { Clip, LabelledSound } from '../dataset/dataset.js';
import type { RecipeInput } from '../recipe/types.js';

/** A soundbank folder, a metadata.csv or its folder; or clips from `readDataset`; or sounds in memory. */
export type TrainingSource = string | readonly Clip[] | readonly LabelledSound[];

export interface Progress {
  /** First the features of each clip, then the fitting of each model: one, or one a fold. */
  stage: 'features' | 'fit';
  done: number;
  total: number;
  /** How many clips had their features in the cache. */
  cached: number;
}

export interface TrainOptions {
  /** A preset's name, or a recipe. */
  recipe?: RecipeInput;
  /** Which of the clips' labels to learn, if they have several. */
  label?: string;
  /** The robot's own noise, to mix into the augmented copies: audio files, folders of them, or sounds. */
  noise?: readonly (string | Sound)[];
  /** The folder of the feature cache, or `false` for none. The default is in the user's cache folder. */
  cache?: string | false;
  /** How many threads compute features. The default is one a core; 0 uses the calling thread. */
  threads?: number;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}
