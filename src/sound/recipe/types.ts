import type { PartSpec } from '../parts/registry.js';

/** One way of describing a sound: sub-windows, then an extractor, then processors. Times are in seconds. */
export interface GramSpec {
  window: number;
  hop: number;
  extractor: PartSpec;
  processors: PartSpec[];
  /** How many times its usual say it has in the `kernel` and `linear` classifiers. */
  weight?: number;
}

/** Everything that decides what training makes of some sounds. Plain JSON, with every setting filled in. */
export interface Recipe {
  /** Hz. Every sound is resampled to this first. */
  rate: number;
  /** Seconds. If set, the model judges fixed windows of a stream instead of detected events. */
  windows?: { length: number; hop: number };
  /** If set, a network listens continuously instead. It trains for `steps` steps, or with 0 as long as its classes need. */
  room?: { steps: number };
  /** If set, sounds are named by their likeness to the examples, in the windows of the pretrained network. `classifier`, `unknown` and any other grams then go unused. */
  likeness?: true;
  /** Each clip gets `copies` changed copies; in a small data set more, up to `mostCopies`. */
  augment: { copies: number; mostCopies: number; steps: PartSpec[] };
  /** How a sound is described. The grams are put side by side. */
  grams: GramSpec[];
  /** What learns from those features, with its settings. */
  classifier: PartSpec;
  /** The share of known sounds that may be called `unknown`. With 0, none ever is. */
  unknown: number;
  /** Of all that is random, so that the same sounds give the same model. */
  seed: number;
}

/** A part's type alone stands for the part at its default settings. */
export type PartInput = string | PartSpec;

/** A recipe as users write it. What it leaves out comes from `preset`, or else from the default preset. */
export interface RecipeSettings {
  /** The name of the preset to start from. */
  preset?: string;
  /** Hz. Every sound is resampled to this first. */
  rate?: number;
  /** `false` takes a preset's windows away. */
  windows?: false | { length?: number; hop?: number };
  /** Whether a network listens continuously, and for how many steps it trains. */
  room?: boolean | { steps?: number };
  /** Whether sounds are named by their likeness in a pretrained network, as in the preset `robot`. */
  likeness?: boolean;
  /** The changed copies that each clip gets; `false` for none. */
  augment?: false | { copies?: number; mostCopies?: number; steps?: PartInput[] };
  /** They replace the preset's. `window` and `hop` are seconds. */
  grams?: {
    window?: number;
    hop?: number;
    extractor: PartInput;
    processors?: PartInput[];
    weight?: number;
  }[];
  /** Without a type, it changes settings of the preset's classifier. */
  classifier?: string | Partial<PartSpec>;
  /** The share of known sounds that may be called `unknown`. */
  unknown?: number;
  /** Of all that is random. */
  seed?: number;
}

/** A preset's name, or settings. */
export type RecipeInput = string | RecipeSettings;
