import type { Calibration } from '../classify/calibration.js';
import type { Recipe } from '../recipe/types.js';

/** All that a model is: plain data, as stored in its file and as posted to a worker thread. */
export interface ModelData {
  recipe: Recipe;
  /** In the order of the classifier's scores, each with the number of clips that it was taught by. */
  classes: { label: string; examples: number }[];
  /** Absent while there are no classes. */
  trained?: {
    /** The width of the features. */
    columns: number;
    state: unknown;
    calibration: Calibration;
  };
}
