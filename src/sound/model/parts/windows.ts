import { createHash } from 'node:crypto';
import { type Sound, usableSample } from '../../../audio/sound.js';
import { type Decider, heldTo } from '../../decide/decider.js';
import { fromRows, rowsOf } from '../../dsp/matrix.js';
import { indices } from '../../dsp/statistics.js';
import { checkSound } from '../../features/pipeline.js';
import { type Analysis, analysisIn, rowOfAnalysis } from '../../features/pretrained/analyser.js';
import type { WindowEvidence } from '../../find/windows/finder.js';
import { averagedConfidence, type WindowClass } from '../../find/windows/joiner.js';
import type { WindowParameters } from '../../find/windows/parameters.js';
import { type Classification, NOTHING_KNOWN, UNKNOWN } from '../../name/classification.js';
import type { Recalled } from '../../name/likeness/recall.js';
import type { Parts } from './parts.js';

interface WindowNamer {
  /** Its digest. */
  network: string;
  classes: readonly WindowClass[];
  parameters: WindowParameters;
  analyse(window: Sound): Analysis;
  /** By class. */
  confidencesOf(window: Analysis): number[];
  /** The one more window by which a lesson knows its own sound. */
  analyseCut(sound: Sound): Analysis;
  recall(cut: Analysis): Recalled;
}

const USUAL_SENSITIVITY = 0.5;
const LONGEST_RANKING = 10;

function classificationOf(confidences: Record<string, number>, named?: string): Classification {
  const ranking = Object.entries(confidences)
    .map(([label, confidence]) => ({ label, confidence }))
    .sort((a, b) => Number(b.label === named) - Number(a.label === named) || b.confidence - a.confidence)
    .slice(0, LONGEST_RANKING);
  if (ranking.length === 0) return structuredClone(NOTHING_KNOWN);
  const [{ label: best, confidence }] = ranking;
  const novelty = Math.max(0, 2 - 2 * confidence);
  return { label: named ?? UNKNOWN, best, confidence, novelty, ranking };
}

/** The windows of a whole sound: those that a stream would have, with silence around it. */
export function windowsOf({ samples, rate }: Sound, { length, hop }: WindowParameters): Sound[] {
  const [size, step] = [Math.round(length * rate), Math.round(hop * rate)];
  const padded = new Float32Array(samples.length + 2 * size);
  padded.set(samples.map(usableSample), size - step);
  const count = 1 + Math.max(2, Math.ceil(samples.length / step));
  return indices(count).map((index) => ({
    samples: padded.subarray(index * step, index * step + size),
    rate,
  }));
}

/** Names a sound by its windows, each judged by one pass of the network. The features have a row for each, and the last is the sound's cut. */
export function windowParts({
  network,
  classes,
  parameters,
  analyse,
  confidencesOf,
  analyseCut,
  recall,
}: WindowNamer): Pick<Parts, 'describe' | 'fingerprint' | 'name' | 'decider' | 'sensitivity'> {
  const settings = JSON.stringify([network, parameters.length, parameters.hop]);
  const fingerprint = createHash('sha256').update(settings).digest('hex').slice(0, 16);

  const describe: Parts['describe'] = (sound) => {
    checkSound(sound);
    const all = windowsOf(sound, parameters);
    // The network would make something of digital silence too.
    const sounding = all.filter(({ samples }) => samples.some(Boolean));
    const rows = (sounding.length > 0 ? sounding : all.slice(0, 1)).map(analyse);
    const cut = analyseCut({ ...sound, samples: sound.samples.map(usableSample) });
    return { ...fromRows([...rows, cut].map(rowOfAnalysis)), fingerprint };
  };

  const name: Parts['name'] = (features) => {
    const windows = rowsOf(features).map(analysisIn);
    const lesson = recall(windows[windows.length - 1]);
    const rows = windows.map(confidencesOf);
    function highest(index: number): number {
      if (lesson) return index === lesson.label ? Math.min(1, lesson.likeness) : 0;
      const { averaged = parameters.averaged } = classes[index];
      const own = rows.map((row) => row[index]);
      return indices(Math.max(1, own.length - averaged + 1)).reduce(
        (most, first) => Math.max(most, averagedConfidence(own.slice(first, first + averaged))),
        0,
      );
    }
    const named = classificationOf(
      Object.fromEntries(classes.map(({ label }, index) => [label, highest(index)])),
    );
    return named.confidence < 1 - USUAL_SENSITIVITY ? named : { ...named, label: named.best };
  };

  return {
    describe,
    fingerprint,
    name,
    decider:
      (leastConfidence): Decider =>
      ({ finding, classify }) => {
        const early = finding?.ended === false;
        if (finding?.evidence.kind !== 'windows')
          return early ? [] : [{ classification: heldTo(classify(), leastConfidence), early }];
        const { label, confidences, overlaps } = finding.evidence as WindowEvidence;
        return [
          {
            classification: { ...classificationOf(confidences, label), ...(overlaps && { overlaps }) },
            early,
          },
        ];
      },
    sensitivity: USUAL_SENSITIVITY,
  };
}
