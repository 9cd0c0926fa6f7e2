// Names sounds by the scores that a pretrained network gives to its own classes.
import { createHash } from 'node:crypto';
import { type Sound, usableSample } from '../../../audio/sound.js';
import { fromRows, type Matrix } from '../../dsp/matrix.js';
import { peakOf } from '../../dsp/vector.js';
import { piecesOf } from '../../features/pieces.js';
import { checkSound, type Features } from '../../features/pipeline.js';
import { type InputSettings, outputBy } from '../../features/pretrained/input.js';
import { networkOf } from '../../features/pretrained/store.js';
import { networkGrams } from '../../recipe/recipe.js';
import type { Recipe } from '../../recipe/types.js';
import { type Classification, UNKNOWN } from '../classification.js';

/** What a tagger stores beside its recipe, whose first network gram names the network and describes its input. */
export interface TagData {
  /** The name of the network's output with the scores. */
  output: string;
  /** Where each of the model's classes is in that output. */
  indices: number[];
  minConfidence: number;
  /** Whether a user chose the classes. Then all are ranked, and several can be heard at once. */
  listed: boolean;
}

const LONGEST_RANKING = 10;

/** Among hundreds of log-odds, some are always negative. */
const asProbabilities = (scores: Float32Array): Float32Array =>
  scores.every((score) => score >= 0 && score <= 1) ? scores : scores.map((x) => 1 / (1 + Math.exp(-x)));

export function classScorer(
  recipe: Recipe,
  labels: readonly string[],
  { output, indices, minConfidence, listed }: TagData,
): { fingerprint: string; describe(sound: Sound): Features; name(features: Matrix): Classification } {
  const [{ extractor }] = networkGrams(recipe);
  const score = outputBy(networkOf(String(extractor.network)), extractor as unknown as InputSettings, output);
  const settings = JSON.stringify([extractor, output, indices]);
  const fingerprint = createHash('sha256').update(settings).digest('hex').slice(0, 16);
  return {
    fingerprint,
    describe(sound) {
      checkSound(sound);
      // The network would make something of digital silence too.
      const rows = piecesOf({ ...sound, samples: sound.samples.map(usableSample) }, undefined)
        .filter(({ samples }) => peakOf(samples) > 0)
        .map((piece) => asProbabilities(score(piece)));
      const highest = Float32Array.from(indices, (index) => Math.max(0, ...rows.map((row) => row[index])));
      return { ...fromRows([highest]), fingerprint };
    },
    name({ values }) {
      const ranking = labels
        .map((label, index) => ({ label, confidence: values[index] }))
        .sort((a, b) => b.confidence - a.confidence)
        .slice(0, listed ? undefined : LONGEST_RANKING);
      const [{ label: best, confidence }] = ranking;
      return { label: confidence >= minConfidence ? best : UNKNOWN, best, confidence, novelty: 0, ranking };
    },
  };
}

/** One result for each class that is heard, likeliest first. */
export const tagsIn = ({ ranking }: Classification, { listed, minConfidence }: TagData): Classification[] =>
  ranking
    .slice(0, listed ? undefined : 1)
    .filter(({ confidence }) => confidence >= minConfidence)
    .map(({ label, confidence }) => ({ label, best: label, confidence, novelty: 0, ranking }));
