import { plainDecider } from '../../decide/decider.js';
import { FeaturePipeline } from '../../features/pipeline.js';
import { plainFinder } from '../../find/finder.js';
import { classificationOf, NOTHING_KNOWN, UNKNOWN } from '../../name/classification.js';
import { classifiers } from '../../recipe/parts.js';
import { runsOnThreads } from '../../recipe/recipe.js';
import { JobThread } from '../../threads.js';
import type { ModelData } from '../data.js';
import { type Change, placesOf, teach } from '../teach.js';
import type { Parts } from './parts.js';

/** A recipe's features, and the classifier that was trained on them. A false alarm is an example of `unknown`. */
export function trainedParts({ recipe, classes, trained }: ModelData): Parts {
  const pipeline = new FeaturePipeline(recipe);
  const labels = classes.map(({ label }) => label);
  const places = placesOf({ recipe, classes, trained });
  const judge = trained && classifiers.create(recipe.classifier).judge(trained.state);

  async function taught(change: Change, signal?: AbortSignal): Promise<ModelData> {
    if (!runsOnThreads(recipe)) return teach({ recipe, classes, trained }, change);
    const thread = new JobThread<Change, ModelData>('model/teach-worker', { recipe, classes, trained });
    return thread.run(change, signal).finally(() => thread.close());
  }

  return {
    finder: plainFinder(recipe),
    describe: (sound) => pipeline.extract(sound),
    fingerprint: pipeline.fingerprint,
    name: (features) =>
      trained && judge
        ? classificationOf(judge(features), labels, trained.calibration, places)
        : structuredClone(NOTHING_KNOWN),
    decider: plainDecider,
    sensitivity: 1,
    learn: (label, example, signal) => taught({ learn: label, example }, signal),
    ignore: (example, signal) =>
      taught({ learn: labels.find((label) => label.toLowerCase() === UNKNOWN) ?? UNKNOWN, example }, signal),
    forget: (label, signal) => taught({ forget: label }, signal),
    probe(sound) {
      const features = pipeline.extract(sound);
      const verdict = judge?.(features);
      return {
        features: features.values,
        ...(verdict && { classifier: Float32Array.of(...verdict.scores, verdict.familiarity) }),
      };
    },
  };
}
