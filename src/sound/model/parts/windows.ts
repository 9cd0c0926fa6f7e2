import { createHash } from 'node:crypto';
import { type Sound, usableSample } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { type Decider, heldTo } from '../../decide/decider.js';
import { fromRows, rowsOf } from '../../dsp/matrix.js';
import { indices } from '../../dsp/statistics.js';
import { AUDIOSET_CLASSES } from '../../features/extractors/onnx.js';
import { checkSound } from '../../features/pipeline.js';
import { type Analysis, analyserOf } from '../../features/pretrained/analyser.js';
import { networkOf } from '../../features/pretrained/store.js';
import { type WindowEvidence, WindowFinder } from '../../find/windows/finder.js';
import { averagedConfidence } from '../../find/windows/joiner.js';
import type { WindowParameters } from '../../find/windows/parameters.js';
import { builtInConfidences } from '../../name/built-in/confidence.js';
import { networkGrams } from '../../recipe/recipe.js';
import { type Classification, NOTHING_KNOWN, UNKNOWN } from '../classification.js';
import type { ModelData } from '../data.js';
import type { Parts } from './parts.js';

/** From a window, and the confidences in the classes that are built in, to the confidence in every class. */
export type WindowNamer = (window: Analysis, builtIn: number[]) => number[];

const USUAL_SENSITIVITY = 0.5;
const LONGEST_RANKING = 10;

function classificationOf(confidences: Record<string, number>, named?: string): Classification {
  const ranking = Object.entries(confidences)
    .map(([label, confidence]) => ({ label, confidence }))
    .sort((a, b) => Number(b.label === named) - Number(a.label === named) || b.confidence - a.confidence)
    .slice(0, LONGEST_RANKING);
  if (ranking.length === 0) return structuredClone(NOTHING_KNOWN);
  const [{ label: best, confidence }] = ranking;
  return { label: named ?? UNKNOWN, best, confidence, novelty: 0, ranking };
}

/** The windows of a whole sound: those that a stream would have, with silence around it. */
export function windowsOf({ samples, rate }: Sound, { length, hop }: WindowParameters): Sound[] {
  const [size, step] = [Math.round(length * rate), Math.round(hop * rate)];
  const padded = new Float32Array(samples.length + 2 * size);
  padded.set(samples.map(usableSample), size - 2 * step);
  const count = Math.max(2, Math.ceil(samples.length / step));
  return indices(count).map((index) => ({
    samples: padded.subarray(index * step, index * step + size),
    rate,
  }));
}

async function refuseLesson(): Promise<never> {
  throw new InputError('This model has only built-in sounds. Teach one from "rsb sound train" instead.');
}

/** Overlapping windows, each judged by one pass of the network. The features have a row for each: logits, then embedding. */
export function windowParts(data: ModelData, parameters: WindowParameters, namer?: WindowNamer): Parts {
  const { recipe, classes, rivals } = data;
  const network = String(networkGrams(recipe)[0].extractor.network);
  const analyse = analyserOf(networkOf(network));
  const builtIn = builtInConfidences(
    classes.map((each) => each.builtIn),
    rivals,
  );
  const confidencesOf = (window: Analysis): number[] =>
    namer?.(window, builtIn(window.logits)) ?? builtIn(window.logits);
  const judge = {
    classes: classes.map(({ label, builtIn }) => ({ label, pause: builtIn?.pause })),
    parameters,
    confidences: (window: Sound) => confidencesOf(analyse(window)),
  };
  const settings = JSON.stringify([network, parameters.length, parameters.hop]);
  const fingerprint = createHash('sha256').update(settings).digest('hex').slice(0, 16);

  const describe: Parts['describe'] = (sound) => {
    checkSound(sound);
    const all = windowsOf(sound, parameters);
    // The network would make something of digital silence too.
    const sounding = all.filter(({ samples }) => samples.some(Boolean));
    const rows = (sounding.length > 0 ? sounding : all.slice(0, 1))
      .map(analyse)
      .map(({ logits, embedding }) => {
        const row = new Float32Array(AUDIOSET_CLASSES + embedding.length);
        row.set(logits);
        row.set(embedding, AUDIOSET_CLASSES);
        return row;
      });
    return { ...fromRows(rows), fingerprint };
  };

  const name: Parts['name'] = (features) => {
    const rows = rowsOf(features).map((row) =>
      confidencesOf({ logits: row.subarray(0, AUDIOSET_CLASSES), embedding: row.subarray(AUDIOSET_CLASSES) }),
    );
    const runs = indices(Math.max(1, rows.length - parameters.averaged + 1)).map((first) =>
      rows.slice(first, first + parameters.averaged),
    );
    const highest = (index: number): number =>
      runs.reduce((most, run) => Math.max(most, averagedConfidence(run.map((row) => row[index]))), 0);
    const named = classificationOf(
      Object.fromEntries(classes.map(({ label }, index) => [label, highest(index)])),
    );
    return named.confidence < 1 - USUAL_SENSITIVITY ? named : { ...named, label: named.best };
  };

  return {
    finder: {
      create: (rate, finding) => new WindowFinder(rate, judge, finding),
      identity: [network, parameters, classes],
    },
    describe,
    fingerprint,
    name,
    decider:
      (leastConfidence): Decider =>
      ({ finding, classify }) => {
        const early = finding?.ended === false;
        if (finding?.evidence.kind !== 'windows')
          return early ? [] : [{ classification: heldTo(classify(), leastConfidence), early }];
        const { label, confidences } = finding.evidence as WindowEvidence;
        return [{ classification: classificationOf(confidences, label), early }];
      },
    sensitivity: USUAL_SENSITIVITY,
    learn: refuseLesson,
    ignore: refuseLesson,
    forget: refuseLesson,
    probe: (sound) => ({ features: analyse(sound).embedding }),
  };
}
