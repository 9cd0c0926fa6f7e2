// Turns a classifier's scores into probabilities, and its familiarity into a decision, by what it did on held-out sounds.
import { indexOfLargest, logSumExp, mean, quantile, thinned } from '../dsp/statistics.js';
import type { HeldOut } from './classifier.js';

export interface Calibration {
  /** Multiplies the scores before the softmax. */
  sharpness: number;
  /** The familiarity of a typical known sound, and the one below which a sound is unknown. Absent until there is evidence. */
  familiar?: { typical: number; least: number };
}

export const UNCALIBRATED: Calibration = { sharpness: 6 };

const MOST_VERDICTS = 1000;
export const FEWEST_RECORDINGS = 10;
const DOUBLING_RECORDINGS = 11;

const recordingsIn = (heldOut: readonly HeldOut[]): number => new Set(heldOut.map(({ group }) => group)).size;

/** The argument between `low` and `high` at which a function with one valley is least. */
function minimise(loss: (x: number) => number, low: number, high: number): number {
  while (high - low > 0.02) {
    const [left, right] = [(2 * low + high) / 3, (low + 2 * high) / 3];
    if (loss(left) <= loss(right)) high = right;
    else low = left;
  }
  return (low + high) / 2;
}

/** As many augmented copies as originals at most: the sounds to come are neither all clean nor all mangled. */
function evenMix(heldOut: readonly HeldOut[]): HeldOut[] {
  const originals = thinned(
    heldOut.filter(({ original }) => original),
    MOST_VERDICTS,
  );
  return [
    ...originals,
    ...thinned(
      heldOut.filter(({ original }) => !original),
      originals.length || MOST_VERDICTS,
    ),
  ];
}

/** Temperature scaling. As in Platt's method, n faultless recordings justify no more certainty than (n + 1) / (n + 2). */
export function fitSharpness(heldOut: readonly HeldOut[]): { sharpness: number; loss: number } {
  if (heldOut.length === 0 || heldOut[0].scores.length < 2) return { ...UNCALIBRATED, loss: 0 };
  const doubt = 1 / (recordingsIn(heldOut) + 2);
  const verdicts = evenMix(heldOut).map(({ scores, label }) => {
    const rivals = scores.toSpliced(label, 1);
    return { scores, target: (1 - doubt) * scores[label] + doubt * rivals[indexOfLargest(rivals)] };
  });
  const lossAt = (exponent: number): number => {
    const sharpness = Math.exp(exponent);
    return mean(
      verdicts.map(
        ({ scores, target }) => logSumExp(scores.map((score) => score * sharpness)) - target * sharpness,
      ),
    );
  };
  const exponent = minimise(lossAt, -8, 8);
  return { sharpness: Math.exp(exponent), loss: lossAt(exponent) };
}

/** `unknown` is the share of known sounds that may be called unknown. */
export function calibrate(heldOut: readonly HeldOut[], unknown: number, surelyKnown = Infinity): Calibration {
  const { sharpness } = fitSharpness(heldOut);
  const recordings = recordingsIn(heldOut);
  if (unknown === 0 || recordings < FEWEST_RECORDINGS) return { sharpness };
  const familiarities = heldOut.map(({ familiarity }) => familiarity);
  const typical = quantile(familiarities, 0.5);
  // A few recordings show less of how much a known sound can vary, so the margin is wider.
  const margin = (typical - quantile(familiarities, unknown)) * (1 + (DOUBLING_RECORDINGS / recordings) ** 2);
  return { sharpness, familiar: { typical, least: Math.min(surelyKnown, typical - margin) } };
}
