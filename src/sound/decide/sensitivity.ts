import { InputError } from '../../errors.js';
import { isRecord, shown } from '../parts/options.js';
import { labelKey } from '../train/dataset/clip.js';

/** From 0 to 1, for all classes or by class. The key `*` stands for the classes that are not named. */
export type SensitivityInput = number | Readonly<Record<string, number>>;

export const ALL_CLASSES = '*';

/** Reads settings such as `0.6` and `doorbell=0.8`. */
export function parseSensitivity(settings: readonly string[]): SensitivityInput {
  return Object.fromEntries(
    settings.map((setting) => {
      const split = setting.lastIndexOf('=');
      const text = setting.slice(split + 1).trim();
      if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(text)) throw badValue(setting);
      return [split < 0 ? ALL_CLASSES : setting.slice(0, split).trim(), Number(text.replace(',', '.'))];
    }),
  );
}

const badValue = (given: unknown): InputError =>
  new InputError(`A sensitivity is a number from 0 to 1, as in 0.6 or "doorbell=0.8", not ${shown(given)}.`);

/** How readily sounds are named: one is if its confidence is at least 1 minus the sensitivity for its class. */
export class Sensitivity {
  readonly #byClass = new Map<string, { label: string; value: number }>();
  #general: number | undefined;

  /** A value for all classes replaces those set earlier for single ones. A refused setting changes nothing. */
  set(given: SensitivityInput = {}, labels: readonly string[]): this {
    const entries = Object.entries(isRecord(given) ? given : { [ALL_CLASSES]: given }).map(
      ([name, value]) => {
        if (typeof value !== 'number' || !(value >= 0 && value <= 1)) throw badValue(value);
        const label =
          name === ALL_CLASSES ? ALL_CLASSES : labels.find((known) => labelKey(known) === labelKey(name));
        if (label !== undefined) return { label, value };
        throw new InputError(`The model has no class ${shown(name)}. Its classes are: ${labels.join(', ')}.`);
      },
    );
    const general = entries.find(({ label }) => label === ALL_CLASSES);
    if (general) {
      this.#byClass.clear();
      this.#general = general.value;
    }
    for (const entry of entries) if (entry !== general) this.#byClass.set(entry.label, entry);
    return this;
  }

  /** `usual` is the model's own sensitivity, which counts until another is set. */
  leastConfidence(label: string, usual: number): number {
    return 1 - (this.#byClass.get(label)?.value ?? this.#general ?? usual);
  }

  describe(usual: number): string {
    const own = [...this.#byClass.values()].map(({ label, value }) => `${label}=${value}`);
    return [this.#general ?? usual, ...own].join(' ');
  }
}
