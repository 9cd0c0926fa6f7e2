import type { Loudness } from '../dsp/strokes.js';
import type { Recipe } from '../recipe/types.js';
import { Detector, type DetectorOptions } from './energy/detector.js';
import { FixedWindows } from './fixed-windows.js';
import type { Segment, Segmenter } from './segment.js';

/** What a finder that follows sounds knows of one. It is plain data, since it may be decided in another process. */
export interface Finding {
  /** The same for all sounds since the stream began or last broke off. */
  run: string;
  /** A sound may come twice under this id: when it has begun, and when it has ended. */
  id: string;
  ended: boolean;
  /** Of one that has begun: the most seconds from its end until that is reported, if they are many. */
  endDelay?: number;
  /** Of the whole sound, if its audio may stop before its end. */
  loudness?: Loudness;
  /** JSON values and `Float32Array`s, for the decider that knows this `kind`. */
  evidence: { kind: string };
}

/** A span that may be a sound. With a finding, its audio may stop before `offset`. */
export interface Candidate extends Segment {
  finding?: Finding;
}

/** What a name needs at the present sensitivity. */
export type LeastConfidence = (label: string) => number;

export interface FinderSettings {
  detector: DetectorOptions;
  leastConfidence: LeastConfidence;
  /** That of the model as it is now, for a segmenter that follows lessons. */
  latest?(): Finder | undefined;
}

/** The step that finds candidates in a mono stream. */
export interface Finder {
  /** Its segmenter may keep no array that it is given. */
  create(rate: number, settings: FinderSettings): Segmenter;
  /** Deeply equal for finders that cut alike, so that a stream goes on unbroken when only the naming changes. */
  identity?: unknown;
  /** Whether the sensitivity decides where sounds begin and end, and not only which of them get a name. */
  joinsByConfidence?: boolean;
  /** Why the detector's options are refused, if they would have no effect. */
  noDetector?: string;
}

/** The recipe's fixed windows, or else the energy detector. */
export function plainFinder({ windows }: Pick<Recipe, 'windows'> = {}): Finder {
  if (!windows) return { create: (rate, { detector }) => new Detector(rate, detector) };
  return {
    create: (rate) => new FixedWindows(rate, windows),
    identity: windows,
    noDetector:
      "This recipe judges fixed windows, so it has no detector to set. Leave the detector's options out.",
  };
}
