// From the log-odds of AudioSet's classes to the confidence in a built-in sound.
import { AUDIOSET_CLASSES } from '../../features/extractors/onnx.js';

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
  /** The same for the lead of the likeliest listed sound, so that a sneeze is not also a cough. */
  amongListed: number;
  /** Classes that are heard beside anything. */
  exempt: number[];
}

/** Gives the function from a window's log-odds to each sound's confidence, which is 0 where there is no sound. */
export function builtInConfidences(
  sounds: readonly (BuiltInSound | undefined)[],
  { weight, amongListed, exempt }: Rivals = { weight: 0, amongListed: 0, exempt: [] },
): (logits: Float32Array) => number[] {
  const friends = sounds.map((sound) => {
    const isFriend = new Uint8Array(AUDIOSET_CLASSES);
    for (const each of [...exempt, ...(sound?.classes ?? []), ...(sound?.kin ?? [])]) isFriend[each] = 1;
    return isFriend;
  });
  const contends = sounds.map((sound) => sound && !exempt.includes(sound.classes[0]));
  return (logits) => {
    const odds = sounds.map((sound, index) => {
      if (!sound) return -Infinity;
      const own = Math.max(...sound.classes.map((each) => logits[each]));
      const isFriend = friends[index];
      let rival = own;
      for (let each = 0; each < logits.length; each++)
        if (logits[each] > rival && !isFriend[each]) rival = logits[each];
      return own - weight * (rival - own) - Math.log(sound.least / (1 - sound.least));
    });
    const best = Math.max(...odds.filter((_, index) => contends[index]));
    return odds.map(
      (own, index) => 1 / (1 + Math.exp((contends[index] ? amongListed * (best - own) : 0) - own)),
    );
  };
}
