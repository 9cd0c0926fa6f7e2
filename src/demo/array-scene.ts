// The demo's scene as a synthetic microphone array hears it.
import type { AudioBlock } from '../audio/sound.js';
import { Random } from '../sound/dsp/random.js';
import type { MicrophoneArray } from '../sound/locate/array.js';
import { layoutOf } from '../sound/locate/layout.js';
import { mixed, placed } from '../sound/synthetic/placing.js';
import {
  fanNoise,
  mixInto,
  SYNTHETIC_LABELS,
  SYNTHETIC_RATE,
  synthesizeSound,
} from '../sound/synthetic/synthesize.js';
import type { Annotation } from '../sound/train/dataset/annotations/annotations.js';

export interface ArrayScene {
  sound: AudioBlock;
  truth: (Required<Annotation> & { azimuth: number })[];
  /** The same microphones, but in the open and with no other channel. */
  array: MicrophoneArray;
}

const FAN = { azimuth: -160, elevation: 10 };
/** Seconds before the first sound, and after each. */
const PAUSE = 1.3;

/** Each kind of sound has a place of its own, in the half that the array answers in if it is a line. */
export function arrayScene(labels: readonly string[], seed: number, given: MicrophoneArray): ArrayScene {
  const { microphones, shape } = layoutOf({ microphones: given.microphones, head: false });
  const random = new Random(~seed);
  const range = shape === 'line' ? 150 : 360;
  let end = PAUSE;
  const events = labels.map((label) => {
    const samples = synthesizeSound(label, random, random.between(0.2, 0.5));
    const azimuth = range * ((SYNTHETIC_LABELS.indexOf(label) + 0.5) / SYNTHETIC_LABELS.length - 0.5);
    const truth = { onset: end, offset: end + samples.length / SYNTHETIC_RATE, label, azimuth };
    end = truth.offset + PAUSE;
    return { samples, truth };
  });
  const signals = placed(
    { samples: fanNoise(end, 0.005, random), rate: SYNTHETIC_RATE },
    microphones,
    () => FAN,
  );
  for (const { samples, truth } of events) {
    const heard = placed({ samples, rate: SYNTHETIC_RATE }, microphones, () => ({ azimuth: truth.azimuth }));
    for (const [index, signal] of signals.entries()) mixInto(signal, heard[index], truth.onset);
  }
  return {
    sound: mixed(SYNTHETIC_RATE, signals),
    truth: events.map(({ truth }) => truth),
    array: { microphones: given.microphones, head: false },
  };
}
