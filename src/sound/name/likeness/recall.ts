// A lesson must change the name of its own sound, however many examples speak against it. So each sound that is
// found is also compared with the lessons, cut for cut.
import type { Sound } from '../../../audio/sound.js';
import { dot, indexOfLargest, largest } from '../../dsp/statistics.js';
import { ENVELOPE_STEP, envelopeOf } from '../../dsp/strokes.js';
import type { Analysis } from '../../features/pretrained/analyser.js';
import { descriptionOf, type LikenessData } from './data.js';

/** Seconds: what is taken before a sound becomes loud, what an early name has heard, and the most that is compared. */
const [LEAD, BEGINNING, WHOLE] = [0.05, 0.25, 1.45];
/** Seconds of audio that come with an early name, the background before it included. */
const EARLY_AUDIO = 0.43;
/** The share of its peak power at which it has become loud. */
const LOUD = 0.03;

/** The label is that of an `Example`. */
export type Recalled = { label: number; likeness: number } | undefined;

/** A window that is the same for cuts of one sound with more or less background before it. */
export function cutOf({ samples, rate }: Sound, isBeginning: boolean): Sound {
  const envelope = envelopeOf({ samples, rate }, 0);
  const least = LOUD * largest(envelope);
  const loud = envelope.findIndex((power) => power >= least) * ENVELOPE_STEP;
  const times = [Math.max(0, loud - LEAD), loud + (isBeginning ? BEGINNING : WHOLE)];
  const [first, last] = times.map((time) => Math.round(time * rate));
  const window = new Float32Array(Math.round((LEAD + WHOLE) * rate));
  window.set(samples.subarray(first, last).subarray(0, window.length));
  return { samples: window, rate };
}

/** Of a lesson: those of its beginning, and of its whole. */
export const cutsOf = ({ samples, rate }: Sound): Sound[] => [
  cutOf({ samples: samples.subarray(0, Math.round(EARLY_AUDIO * rate)), rate }, true),
  cutOf({ samples, rate }, false),
];

/** Gives the function from a sound's cut to the lesson that it is, if any. Without lessons, it asks for no cut. */
export function recaller(data?: LikenessData): (cut: () => Analysis, isBeginning: boolean) => Recalled {
  const lessons = data?.examples.flatMap(({ label, cuts }) => (cuts ? { label, cuts } : [])) ?? [];
  return (cut, isBeginning) => {
    if (!data || lessons.length === 0) return undefined;
    const description = descriptionOf(cut(), data);
    const near = lessons.map(({ cuts }) => dot(description, cuts[isBeginning ? 0 : 1]));
    const best = indexOfLargest(near);
    return near[best] >= data.parameters.sameCut
      ? { label: lessons[best].label, likeness: near[best] }
      : undefined;
  };
}
