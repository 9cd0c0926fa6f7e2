// A lesson must change the name of its own sound, however many examples speak against it. So each sound that is
// found is also compared with the lessons, cut for cut.
import { resample } from '../../../audio/resample.js';
import type { Sound } from '../../../audio/sound.js';
import { dot, indexOfLargest, largest } from '../../dsp/statistics.js';
import { ENVELOPE_STEP, envelopeOf } from '../../dsp/strokes.js';
import type { Analysis } from '../../features/pretrained/analyser.js';
import { descriptionOf, type LikenessData, type Measure } from './data.js';

/** Seconds: what is taken before a sound becomes loud, what an early name has heard, and the most that is compared. */
const [LEAD, BEGINNING, WHOLE] = [0.05, 0.25, 1.45];
/** Seconds of audio that come with an early name, the background before it included. */
const EARLY_AUDIO = 0.43;
/** The share of its peak power at which it has become loud. */
const LOUD = 0.03;

type Analyse = (window: Sound) => Analysis;

/** The same for cuts of one sound that have more or less background before it. */
function cutOf({ samples, rate }: Sound, seconds: number, analyse: Analyse, measure: Measure): Float32Array {
  const envelope = envelopeOf({ samples, rate }, 0);
  const least = LOUD * largest(envelope);
  const loud = envelope.findIndex((power) => power >= least) * ENVELOPE_STEP;
  const [first, last] = [Math.max(0, loud - LEAD), loud + seconds].map((time) => Math.round(time * rate));
  const window = new Float32Array(Math.round((LEAD + WHOLE) * rate));
  window.set(samples.subarray(first, last).subarray(0, window.length));
  return descriptionOf(analyse({ samples: window, rate }), measure);
}

/** The descriptions of a lesson's beginning, and of its whole. */
export function cutsOf(given: Sound, rate: number, analyse: Analyse, measure: Measure): Float32Array[] {
  const { samples } = resample(given, rate);
  return [
    cutOf(
      { samples: samples.subarray(0, Math.round(EARLY_AUDIO * rate)), rate },
      BEGINNING,
      analyse,
      measure,
    ),
    cutOf({ samples, rate }, WHOLE, analyse, measure),
  ];
}

/** Gives the function from a sound to the lesson that it is, if any. Its label is that of an `Example`. */
export function recaller(
  data: LikenessData | undefined,
  analyse: Analyse,
): (sound: Sound, isBeginning: boolean) => { label: number; likeness: number } | undefined {
  const lessons = data?.examples.flatMap(({ label, cuts }) => (cuts ? { label, cuts } : [])) ?? [];
  return (sound, isBeginning) => {
    if (!data || lessons.length === 0 || sound.samples.length === 0) return undefined;
    const cut = cutOf(sound, isBeginning ? BEGINNING : WHOLE, analyse, data);
    const near = lessons.map(({ cuts }) => dot(cut, cuts[isBeginning ? 0 : 1]));
    const best = indexOfLargest(near);
    return near[best] >= data.parameters.sameCut
      ? { label: lessons[best].label, likeness: near[best] }
      : undefined;
  };
}
