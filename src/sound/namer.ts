import type { Sound } from '../audio/sound.js';
import type { Decider, Decision } from './decide/decider.js';
import type { Sensitivity } from './decide/sensitivity.js';
import type { Features } from './features/pipeline.js';
import type { Finding } from './find/finder.js';
import type { Model } from './model/model.js';
import type { Classification } from './name/classification.js';

/** A decision, and the digest of the model that made it. */
export type Naming = Decision & Pick<Finding, 'endDelay'> & { model: string };

/** The model of the moment, and how readily it names. */
export interface ModelSource {
  readonly current: Model;
  readonly sensitivity?: Sensitivity;
}

export function leastConfidenceOf({ current, sensitivity }: ModelSource, label: string): number {
  const usual = current.parts.sensitivity;
  return sensitivity?.leastConfidence(label, usual) ?? 1 - usual;
}

/** The last two steps, name and decide, for the candidates of one stream, in their order. */
export class Namer {
  readonly #source: ModelSource;
  #run = { id: undefined as string | undefined, announced: new Set<string | undefined>(), isFirst: true };
  #decider: { model: Model; decide: Decider } | undefined;

  constructor(source: ModelSource) {
    this.#source = source;
  }

  /** A sound and its features give the same decisions. */
  name(example: Sound | Features, finding?: Finding): Naming[] {
    const model = this.#source.current;
    if (this.#run.id !== finding?.run) {
      this.#run = { id: finding?.run, announced: new Set(), isFirst: true };
      this.#decider = undefined;
    }
    if (this.#decider?.model !== model)
      this.#decider = {
        model,
        decide: model.parts.decider((label) => leastConfidenceOf(this.#source, label)),
      };
    const run = this.#run;
    const announced = run.announced.delete(finding?.id);
    const classify = (): Classification => model.classify(example);
    const decisions = this.#decider.decide({ finding, announced, isFirst: run.isFirst, classify });
    if (finding?.ended === false && (announced || decisions.length > 0)) run.announced.add(finding.id);
    run.isFirst &&= decisions.every(({ early }) => early);
    return decisions.map((decision) => ({
      ...decision,
      model: model.digest,
      endDelay: finding?.endDelay || undefined,
    }));
  }
}
