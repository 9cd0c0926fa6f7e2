import { InputError } from '../../../errors.js';
import { heldTo } from '../../decide/decider.js';
import { SoundsAndStretches } from '../../find/stretches.js';
import { classScorer, type TagData, tagsIn } from '../../name/tag/scores.js';
import type { ModelData } from '../data.js';
import type { Parts } from './parts.js';

async function refuseLesson(): Promise<never> {
  throw new InputError(
    'A tagger knows only the classes of its network. Teach a model from "rsb sound train" instead.',
  );
}

/** A pretrained network's own classes. Its features are their probabilities, and a sound may get several names. */
export function tagParts({ recipe, classes }: ModelData, tags: TagData): Parts {
  const labels = classes.map(({ label }) => label);
  const { describe, fingerprint, name } = classScorer(recipe, labels, tags);
  return {
    finder: { create: (rate, { detector }) => new SoundsAndStretches(rate, detector), identity: 'stretches' },
    describe,
    fingerprint,
    name,
    decider:
      (leastConfidence) =>
      ({ finding, classify }) =>
        (finding?.ended === false ? [] : tagsIn(classify(), tags)).map((tag) => ({
          classification: heldTo(tag, leastConfidence),
          early: false,
        })),
    sensitivity: 1,
    learn: refuseLesson,
    ignore: refuseLesson,
    forget: refuseLesson,
    probe: (sound) => ({ features: describe(sound).values }),
  };
}
