// From the log-odds of AudioSet's classes to the confidence in a built-in sound.

export interface BuiltInSound {
  /** The classes that mean it. The likeliest counts. */
  classes: number[];
  /** Classes that often go with it, and so do not speak against it. */
  kin?: number[];
  /** The probability at which its confidence is 0.5. The network is far surer of some classes than of others. */
  least: number;
  /** Seconds of silence that can lie within one such sound, if that is longer than usual. */
  pause?: number;
}

/** A sound is doubted when another class explains the window better, whether or not anyone listens for that. */
export interface Rivals {
  /** How much of the best rival's lead is taken from the log-odds. */
  weight: number;
  /** Classes that are heard beside anything. */
  exempt: number[];
}

/** Gives the function from a window's log-odds to each sound's confidence, which is 0 where there is no sound. */
export function builtInConfidences(
  sounds: readonly (BuiltInSound | undefined)[],
  { weight, exempt }: Rivals = { weight: 0, exempt: [] },
): (logits: Float32Array) => number[] {
  const friends = sounds.map(
    (sound) => new Set([...exempt, ...(sound?.classes ?? []), ...(sound?.kin ?? [])]),
  );
  return (logits) =>
    sounds.map((sound, index) => {
      if (!sound) return 0;
      const own = Math.max(...sound.classes.map((each) => logits[each]));
      let rival = own;
      for (let each = 0; each < logits.length; each++)
        if (logits[each] > rival && !friends[index].has(each)) rival = logits[each];
      const odds = (Math.exp(own - weight * (rival - own)) * (1 - sound.least)) / sound.least;
      return 1 - 1 / (1 + odds);
    });
}
