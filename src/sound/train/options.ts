import type { SignalFault } from '../../audio/intake/faults.js';
import type { Sound } from '../../audio/sound.js';
import type { RecipeInput } from '../recipe/types.js';
import type { Clip, DatasetOptions, LabelledSound } from './dataset/dataset.js';

/** The path of a data set; or clips from `readDataset`; or sounds in memory. */
export type TrainingSource = string | readonly Clip[] | readonly LabelledSound[];

/** How far training or evaluation has come. */
export interface Progress {
  /** First the features of each clip, then the fitting of each model: one, or one a fold. A room model then counts its network's steps. */
  stage: 'features' | 'fit' | 'network';
  /** Clips, models or steps of this stage that are finished. */
  done: number;
  /** How many this stage has. */
  total: number;
  /** How many clips had their features in the cache. */
  cached: number;
}

/** How a model is trained. */
export interface TrainOptions extends DatasetOptions {
  /** A preset's name, or a recipe. */
  recipe?: RecipeInput;
  /** Which of the clips' labels to learn, if they have several. */
  label?: string;
  /** The robot's own noise, to mix into the augmented copies: audio files, folders of them, or sounds. */
  noise?: readonly (string | Sound)[];
  /** For a robot model whose recipe has none yet: `mn04`, `mn10`, a file or a URL. The default is `RSB_NETWORK`, or else `mn04`. */
  network?: string;
  /** Built-in sounds that a robot model names beside the taught ones, such as `smoke-alarm`. */
  sounds?: readonly string[];
  /** The channels of the files to use, counted from 0. The default is all. */
  useChannels?: readonly number[];
  /** Takes what is wrong with the signal of each clip that is a file. */
  onFault?: (fault: SignalFault, file: string) => void;
  /** The folder of the feature cache, or `false` for none. The default is in the user's cache folder. */
  cache?: string | false;
  /** How many threads compute features. The default is one a core; 0 uses the calling thread. */
  threads?: number;
  /** Called on the caller's thread as the work goes on. */
  onProgress?: (progress: Progress) => void;
  /** Ends the work early, so that it rejects. */
  signal?: AbortSignal;
}
