/** How windows are cut and joined. A model stores its own, so that later tuning cannot change its answers. */
export const WINDOW_PARAMETERS = {
  /** Seconds: a window's length, and from one window to the next. */
  length: 1.5,
  hop: 0.5,
  /** A window is judged if it has a moment so many dB over the background, or one over `loud` dB of full scale. */
  standOut: 6,
  loud: -40,
  /** The background is the quietest hop in so many seconds. */
  floorSeconds: 30,
  /** dB below a window's loudest moment, down to which the sound counts as going on. */
  range: 18,
  /** A class's odds are averaged over so many windows before it is named. */
  averaged: 2,
  /** The share of the confidence that began a sound which keeps it going. */
  hold: 0.5,
  /** Seconds without a sound that end it, unless its class has its own. */
  pause: 1.5,
  /** Seconds of a sound's audio that are kept, and of the background before it. */
  kept: 10,
  preRoll: 0.2,
};

export type WindowParameters = typeof WINDOW_PARAMETERS;
