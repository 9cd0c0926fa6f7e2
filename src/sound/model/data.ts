import type { OnsetOdds } from '../decide/onset-odds.js';
import type { RoomData } from '../find/onset/data.js';
import type { Sample } from '../find/onset/material.js';
import type { WindowParameters } from '../find/windows/parameters.js';
import type { BuiltInSound, Rivals } from '../name/built-in/confidence.js';
import type { Calibration } from '../name/calibration.js';
import type { LikenessData } from '../name/likeness/data.js';
import type { TagData } from '../name/tag/scores.js';
import type { Recipe } from '../recipe/types.js';
import { digestOfContent } from './container.js';
import type { Probe } from './probe.js';

/** All that a model is: plain data, as stored in its file and as posted to a worker thread. */
export interface ModelData {
  recipe: Recipe;
  /** In the order of the classifier's scores, each with the number of clips that it was taught by. */
  classes: {
    label: string;
    examples: number;
    builtIn?: BuiltInSound;
    /** It began with a sound that was well known by another name, which it gets back if this class is forgotten. */
    isSplit?: boolean;
  }[];
  /** Absent while there are no classes. */
  trained?: {
    /** The width of the features. */
    columns: number;
    state: unknown;
    calibration: Calibration;
    /** The classifier's indices of the classes that have lost their names. `classes` leaves them out. */
    forgotten?: number[];
  };
  /** Present once a room model has been trained on a data set. */
  room?: RoomData;
  /** Present in a model that hears through a pretrained network's windows. */
  windows?: WindowParameters;
  /** Present once such a model has been taught a sound. */
  likeness?: LikenessData;
  /** If it has an onset network too: the index in `classes` of each of the network's, and how that is believed. */
  onsetClasses?: number[];
  onsetOdds?: OnsetOdds;
  /** Lessons that the onset network has yet to learn. Their labels are indices in `classes`. */
  waiting?: Sample[];
  /** Present if a class is built in. */
  rivals?: Rivals;
  /** Present in a tagger, whose classes are its network's own. */
  tags?: TagData;
  /** What the program that wrote the model made of the probe sound. The first release kept none. */
  probe?: Probe;
}

/** The probe is left out, since another machine rounds it otherwise. */
export const digestOf = (data: ModelData): string =>
  digestOfContent({ ...data, probe: undefined }).slice(0, 12);
