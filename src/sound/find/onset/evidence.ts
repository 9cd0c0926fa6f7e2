/** What the onset network's finder knows of a sound. */
export interface OnsetEvidence {
  kind: 'onset';
  /** The network's classes. */
  labels: readonly string[];
  /** For each kind of sound, the probability that it began. */
  belief: Float32Array;
  /** Seconds into the run. */
  time: number;
  loudnessPattern: Float32Array;
  peakPattern: Float32Array;
  /** Its peak in dB: over the room's median level, and over the second before it. */
  prominence: number;
  rise: number;
  /** The strength of the strongest other onset whose sound overlaps it. It is 0 until the sound has ended. */
  rival: number;
  /** The classes of those that are likely. */
  beside: string[];
  /** Whether it has ended, and nothing else was to be heard in its segment. */
  isolated: boolean;
}

/** A whole short stream. The network takes what fills one from its first sample for background, but a clip is cut just so. */
export interface ClipEvidence {
  kind: 'clip';
  peakPattern: Float32Array;
}
