// The numbers that steer a room model beside its network. A model stores its own, so tuning them here changes
// only models that are trained afterwards. "npm run bench -- room-rules" measures and fits them.

/** Those of models that store none. They must never change. */
export const FIRST_PARAMETERS = {
  // Finding onsets

  /** The late head's share of the belief in an onset. */
  lateShare: 0.75,
  /** A weaker onset is no candidate. */
  leastOnset: 0.1,
  /** An onset that is this likely is reported, if only as unknown, and counts as another's rival. */
  likelyOnset: 0.5,
  /** Seconds of overlap that count as none. */
  briefOverlap: 0.08,

  // Following a sound to its end

  /** A sound goes on while the network gives it this probability. */
  leastSounding: 0.3,
  /** Seconds of silence that can lie within any sound. */
  shortestPause: 0.16,
  /** With less belief in all classes together, a sound lasts while its power passes these two factors. */
  strangeBelow: 0.4,
  strangeOverBackground: 6,
  strangeUnderPeak: 1e-3,
  /** From this age on, a sound may have sunk into the noise floor, and is followed by the bands that it raised. */
  lastingSeconds: 3,
  lastingPause: 1,
  /** A band counts as raised by this factor, and as still up within this factor of its peak. */
  raisedBy: 4,
  raisedSlack: 3,
  /** The share of them that must be up: under a half, since an alarm of two tones has only one at a time. */
  raisedShare: 0.4,

  // Cutting it out, in seconds

  preRoll: 0.15,
  tail: 0.1,
  earlyLength: 0.28,
  shortestCut: 0.2,
  longestCut: 6,

  // A stream that may be a bare clip of one sound: its most seconds, least range of power, and most novelty

  clipSeconds: 4,
  clipRange: 30,
  clipNovelty: 0.5,

  // An isolated sound, in dB over the noise floor: at most before and after it, and at least within it

  isolatedBefore: 2,
  isolatedAfter: 3,
  isolatedWithin: 3.5,

  // Joining the network's opinion and the classifier's

  /** The classifier hears overlapping sounds as one, so there it counts for less. */
  overlappedWeight: 0.25,
  /** Whatever else is in a segment makes its sound seem stranger than it is. */
  overlappedNovelty: 0.25,
  backgroundNovelty: 0.75,
  /** What the novelty is taken to be until the classifier has heard the sound. */
  unheardNovelty: 0.6,
  /** The least that the classifier's probability for a class counts as. */
  doubt: 0.003,
  /** Log-odds of a right name: a constant, and factors on the onset's log-odds, the best class's log share and the novelty. */
  baseOdds: 1.25,
  onsetOdds: 0.95,
  shareOdds: 3,
  noveltyOdds: -1.6,
  /** What they gain if the classifier heard nothing but this sound, with more confidence and less novelty than these. */
  isolatedOdds: 1.3,
  isolatedConfidence: 0.8,
  isolatedNovelty: 0.4,

  // Giving a name

  /** The sensitivity until a user sets another. */
  sensitivity: 0.4,
  /** An early name cannot be taken back, so it needs this share of the remaining confidence too. */
  earlyMargin: 0.25,
  /** A sound whose peak pattern differs less from a marked false alarm's is that again. */
  falseAlarmDifference: 0.25,

  // Habituation

  /** Seconds for which a doubtful sound is remembered. */
  habitSeconds: 90,
  /** Loudness patterns that differ less are one sound again. Two different sounds over a background hardly ever do. */
  habitDifference: 0.3,
  /** A sound is beyond doubt with this confidence and no more than this novelty. */
  sureConfidence: 0.9,
  sureNovelty: 0.4,
  /** A sound that peaks this many dB over the room's median level is no part of the background. */
  prominence: 15,
  /** dB a hop by which that median can move, once the stream is a few seconds old. */
  medianStep: 0.05,
  /** A prominent sound that rises by this many dB is reported however unlikely, so that it can be taught. */
  outOfSilence: 18,
};

export type RoomParameters = Readonly<typeof FIRST_PARAMETERS>;

/** Those that new models get. Two rules are off, since each earned under 0.01 of F1. */
export const PARAMETERS: RoomParameters = {
  ...FIRST_PARAMETERS,
  overlappedNovelty: FIRST_PARAMETERS.backgroundNovelty,
  isolatedOdds: 0,
};
