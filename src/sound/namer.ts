import type { Sound } from '../audio/sound.js';
import type { Decider, Decision } from './decide/decider.js';
import type { Sensitivity } from './decide/sensitivity.js';
import type { Features } from './features/pipeline.js';
import type { Finding } from './find/finder.js';
import type { Model } from './model/model.js';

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
  readonly #announced = new Set<string>();
  #state: { model: Model; run: string | undefined; decide: Decider } | undefined;

  constructor(source: ModelSource) {
    this.#source = source;
  }

  /** A sound and its features give the same decisions. */
  name(example: Sound | Features, finding?: Finding): Decision[] {
    const model = this.#source.current;
    if (this.#state?.run !== finding?.run) this.#announced.clear();
    if (this.#state?.model !== model || this.#state.run !== finding?.run) {
      const decide = model.parts.decider((label) => leastConfidenceOf(this.#source, label));
      this.#state = { model, run: finding?.run, decide };
    }
    const announced = finding !== undefined && this.#announced.has(finding.id);
    if (finding?.ended) this.#announced.delete(finding.id);
    const decisions = this.#state.decide({ finding, announced, classify: () => model.classify(example) });
    if (finding?.ended === false && decisions.length > 0) this.#announced.add(finding.id);
    const endDelay = finding?.endDelay;
    if (!endDelay) return decisions;
    return decisions.map((each) => ({ ...each, classification: { ...each.classification, endDelay } }));
  }
}
